"""The tab that lists the project's layouts, and shows the price and the violations of those chosen."""

from html import escape
from typing import Any

from qgis.core import QgsCoordinateTransform, QgsGeometry
from qgis.PyQt.QtCore import QItemSelectionModel, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QDesktopServices
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QGridLayout,
    QHeaderView,
    QLabel,
    QListWidget,
    QPushButton,
    QTextBrowser,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ..form.form import remark_label, say
from ..shared.figures import Figures, money
from . import overview
from .checker import Checker
from .project_layouts import ProjectLayout

# Each button's name, label and tooltip.
_BUTTONS = (
    ("mend", "Mend", "Make a new layout that keeps every rule, with as few changes as possible."),
    ("resize", "Resize cables", "Make a new layout with the same routes and the best cable types."),
    ("lock", "Lock and optimize", "Keep the cables that are selected on the map, and optimize the rest."),
    ("report", "Report", "Open the layout's report. For several layouts, open a report that compares them."),
    ("print", "Print layout", "Make a page with the map, the legend and the main figures."),
    ("settings", "Use its settings", "Fill the tab Study with the settings that made this layout."),
)
_VIOLATION_SCALE = 8000
_FAULT_COLOUR = QColor("#c62828")
_ID = Qt.ItemDataRole.UserRole


class LayoutsPage(QWidget):
    """Emits `asked` with a button's name."""

    asked = pyqtSignal(str)

    def __init__(self, iface: Any, project: Any, checker: Checker) -> None:
        super().__init__()
        self._iface = iface
        self._project = project
        self._checker = checker
        self._is_busy = False
        self._places: list[Any] = []
        self.list = QTreeWidget()
        self.list.setHeaderLabels(["Layout", "Cost (millions)", "Rules"])
        self.list.setRootIsDecorated(False)
        self.list.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.list.setAlternatingRowColors(True)
        self.list.itemSelectionChanged.connect(self._choice_made)
        self.headline = QLabel(wordWrap=True, textFormat=Qt.TextFormat.PlainText)
        self.headline.setStyleSheet("font-weight: bold")
        self.remark = remark_label()
        self.findings = QListWidget(wordWrap=True, toolTip="Click a line to zoom to its place.")
        self.findings.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.findings.setAlternatingRowColors(True)
        self.findings.itemClicked.connect(self._zoom_to)
        self.findings.itemActivated.connect(self._zoom_to)
        self.details = QTextBrowser(openLinks=False)
        self.details.anchorClicked.connect(QDesktopServices.openUrl)
        self.buttons: dict[str, Any] = {}
        grid = QGridLayout()
        for index, (name, label, tip) in enumerate(_BUTTONS):
            self.buttons[name] = QPushButton(label, toolTip=tip)
            self.buttons[name].clicked.connect(lambda _, name=name: self.asked.emit(name))
            grid.addWidget(self.buttons[name], *divmod(index, 3))
        column = QVBoxLayout(self)
        column.addWidget(self.list, 5)
        column.addLayout(grid)
        column.addWidget(self.headline)
        column.addWidget(self.remark)
        column.addWidget(self.findings, 3)
        column.addWidget(self.details, 7)
        checker.changed.connect(self._refresh)
        self._refresh()

    def chosen(self) -> list[ProjectLayout]:
        ids = {item.data(0, _ID) for item in self.list.selectedItems()}
        return [layout for layout in self._layouts() if layout.id in ids]

    def choose(self, ids: list[str]) -> None:
        """Choose these layouts, and show the first on the map."""
        self.list.blockSignals(True)
        for item in self._items():
            item.setSelected(item.data(0, _ID) in ids)
            if [item.data(0, _ID)] == ids[:1]:
                self.list.setCurrentItem(item, 0, QItemSelectionModel.SelectionFlag.NoUpdate)
        self.list.blockSignals(False)
        self._choice_made()

    def figures_of(self, layout: ProjectLayout) -> Figures | None:
        """Those of its last check, or else of the layout as it was made."""
        check = self._checker.checks.get(layout.id)
        return check.figures if check is not None and check.figures is not None else layout.figures

    def set_busy(self, is_busy: bool) -> None:
        self._is_busy = is_busy
        self._show_chosen()

    def _layouts(self) -> list[ProjectLayout]:
        """The checker learns a moment later that a layer was removed."""
        root = self._project.layerTreeRoot()
        return [one for one in self._checker.layouts if one.cables is not None and root.findLayer(one.id)]

    def _items(self) -> list[Any]:
        return [self.list.topLevelItem(row) for row in range(self.list.topLevelItemCount())]

    def _refresh(self) -> None:
        layouts = self._layouts()
        listed = [item.data(0, _ID) for item in self._items()]
        if listed != [layout.id for layout in layouts]:
            self._list_again(layouts, set(listed))
        priced = {
            one.id: figures for one in reversed(layouts) if (figures := one.figures or self.figures_of(one))
        }
        differences = dict(zip(priced, overview.differences(list(priced.values())), strict=True))
        for item, layout in zip(self._items(), layouts, strict=True):
            self._fill(item, layout, differences.get(layout.id, ""))
        self._checker.first = [layout.id for layout in self.chosen()]
        self._show_chosen()

    def _list_again(self, layouts: list[ProjectLayout], listed: set[str]) -> None:
        """A layout that has just been added to the map becomes the chosen one."""
        ids = [layout.id for layout in layouts if layout.id not in listed and layout.is_shown()][:1]
        ids = ids or [layout.id for layout in self.chosen()]
        self.list.blockSignals(True)
        self.list.clear()
        for layout in layouts:
            item = QTreeWidgetItem(self.list)
            item.setData(0, _ID, layout.id)
            item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            if layout.id in ids:
                self.list.setCurrentItem(item, 0, QItemSelectionModel.SelectionFlag.NoUpdate)
                item.setSelected(True)
        self.list.blockSignals(False)

    def _fill(self, item: Any, layout: ProjectLayout, differences: str) -> None:
        figures = self.figures_of(layout)
        check = self._checker.checks.get(layout.id)
        notes = [layout.figures.origin if layout.figures else "", differences]
        if layout.cables.providerType() == "memory":
            notes.insert(0, "temporary")
        if figures and layout.figures and overview.has_changed(figures, layout.figures):
            notes.insert(0, "edited")
        text = f"{layout.name}\n{'; '.join(filter(None, notes))}"
        item.setText(0, text.strip())
        item.setToolTip(0, text.replace("; ", "\n").strip())
        item.setText(1, f"{figures.total / 1e6:,.2f} {figures.currency}" if figures else "")
        if check is None or not self._checker.is_current(layout):
            item.setText(2, "checking")
        else:
            item.setText(2, overview.verdict(check.figures) if check.figures else "not checked")
        is_faulty = item.text(2) not in ("valid", "checking")
        item.setData(2, Qt.ItemDataRole.ForegroundRole, _FAULT_COLOUR if is_faulty else None)

    def _choice_made(self) -> None:
        chosen = self.chosen()
        self._checker.first = [layout.id for layout in chosen]
        if chosen:
            # Several layouts on top of each other cannot be read, so the map shows the one clicked last.
            current = self.list.currentItem() and self.list.currentItem().data(0, _ID)
            shown = next((layout for layout in chosen if layout.id == current), chosen[0])
            for layout in self._layouts():
                layout.show(layout == shown)
            self._iface.setActiveLayer(shown.cables)
        self._show_chosen()

    def _show_chosen(self) -> None:
        chosen = self.chosen()
        for name, button in self.buttons.items():
            fits = len(chosen) == 1 or (name == "report" and bool(chosen))
            button.setEnabled(fits and (not self._is_busy or name in ("print", "settings")))
        check = self._checker.checks.get(chosen[0].id) if len(chosen) == 1 else None
        self._list_findings((check.violations or chosen[0].changes()) if check else [])
        if len(chosen) == 1:
            self._show_one(chosen[0], check.problem if check else "")
            return
        columns: dict[str, Figures] = {}
        for number, layout in enumerate(reversed(chosen), 1):
            if (figures := self.figures_of(layout)) is not None:
                columns[f"{layout.name} ({number})" if layout.name in columns else layout.name] = figures
        if columns:
            self.headline.setText(overview.ranking_sentence(columns))
        elif self._layouts():
            self.headline.setText("Choose a layout to see it, or several to compare them.")
        else:
            self.headline.setText("This project has no layout yet. Make one in the tab Study.")
        say(self.remark, "")
        self._set_details(overview.table_html(columns, with_settings=True) if columns else "", chosen)

    def _show_one(self, layout: ProjectLayout, problem: str) -> None:
        now = self.figures_of(layout)
        made = layout.figures
        if now is None:
            self.headline.setText(layout.name)
            say(self.remark, problem, is_fault=True)
            self._set_details("", [layout])
            return
        state = "as it was made" if problem else overview.verdict(now)
        self.headline.setText(f"{layout.name}: {money(now.total, now.currency)}, {state}")
        remark = overview.change_sentence(now, made) or (made.revision if made else "")
        if made is not None and made.converged is False:
            remark += (
                " Its search had too little time to converge, so a longer one may find a cheaper layout."
            )
        say(self.remark, f"It cannot be checked now. {problem}" if problem else remark.strip(), bool(problem))
        is_changed = made is not None and overview.has_changed(now, made)
        columns = {"As made": made, "Now": now} if made and is_changed else {layout.name: now}
        warnings = overview.warnings_html(now if made is None or is_changed else made)
        self._set_details(overview.table_html(columns, with_settings=False) + warnings, [layout])

    def _set_details(self, html: str, layouts: list[ProjectLayout]) -> None:
        for report in dict.fromkeys(filter(None, (layout.comparison_report() for layout in layouts))):
            html = f'<div><a href="{report.as_uri()}">Open the report {escape(report.name)}</a></div>{html}'
        scrolled = self.details.verticalScrollBar().value()
        self.details.setHtml(html)
        self.details.verticalScrollBar().setValue(scrolled)

    def _list_findings(self, findings: list[tuple[str, Any]]) -> None:
        """List the text of each violation, or of each change of a revision, and keep its place."""
        self._places = [place for _, place in findings]
        texts = [text[:1].upper() + text[1:] for text, _ in findings]
        if texts != [self.findings.item(row).text() for row in range(self.findings.count())]:
            self.findings.clear()
            self.findings.addItems(texts)
        self.findings.setVisible(bool(texts))

    def _zoom_to(self, item: Any) -> None:
        place = self._places[self.findings.row(item)]
        canvas = self._iface.mapCanvas()
        transform = QgsCoordinateTransform(place.crs(), canvas.mapSettings().destinationCrs(), self._project)
        canvas.setCenter(transform.transform(place))
        canvas.zoomScale(min(canvas.scale(), _VIOLATION_SCALE))
        canvas.flashGeometries([QgsGeometry.fromPointXY(place)], place.crs())
