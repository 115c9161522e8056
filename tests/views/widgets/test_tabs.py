from PySide6.QtWidgets import QApplication, QLabel, QTabBar, QWidget

from app.views.widgets.basics import row
from app.views.widgets.pages import offer_tab


def test_a_tab_that_comes_back_gets_its_room(qtbot):
    page, tabs = QWidget(), QTabBar(expanding=False)
    qtbot.addWidget(page)
    for text in ("One", "Two", "A third with a long name"):
        tabs.addTab(text)
    page.setLayout(layout := row(tabs))
    layout.addWidget(QLabel(), 1)
    offer_tab(tabs, 2, False)
    page.resize(800, 60)
    page.show()
    QApplication.processEvents()
    offer_tab(tabs, 2, True)
    offer_tab(tabs, 1, True)
    QApplication.processEvents()
    assert tabs.tabRect(1).right() < tabs.tabRect(2).right() <= tabs.width()
