"""Takes routes round the boulders and other small zones of a survey, which the search does not see.

Going round such a zone costs metres, so it cannot change which layout is best. Each route keeps its course,
and weaves between the zones in a narrow strip beside it.
"""
