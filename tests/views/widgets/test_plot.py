import numpy as np

from app.views import theme
from app.views.plots.base import Plot


def test_a_curve_is_drawn_wherever_the_view_moves(qtbot):
    qtbot.addWidget(plot := Plot())
    plot.resize(300, 200)
    curve = plot.add_curve("A")
    plot.show()
    for level in (0.5, 133, -2000):
        curve.setData(np.array([-60.0, 0]), np.array([level, level]))
        plot.box.setRange(xRange=(-60, 0), yRange=(level - 1, level + 1))
        image = plot.grab().toImage()
        assert theme.colour("A") in [image.pixelColor(160, y) for y in range(image.height())]
