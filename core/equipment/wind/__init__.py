"""Wind climates, from scenarios, sectors, series and WAsP files."""
