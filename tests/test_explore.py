import io
import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from IPython.core.interactiveshell import InteractiveShell
from PIL import Image

import censcop as cc
from censcop.notebook.frames import CACHE_VARIABLE, FINGERPRINT_VARIABLE


def on_given_axes(ax, tau, censoring=0.4):
    cc.simulate.pairs(cc.Frank.from_tau(tau), 40, censoring, rng=0).plot(ax)
    ax.axhspan(0, tau, alpha=0.2)
    ax.set(xlim=(0, 4), ylim=(0, 4))


def on_its_own_figure(tau, censoring=0.4):
    on_given_axes(plt.subplots()[1], tau, censoring)


@pytest.mark.parametrize("draw", [on_given_axes, on_its_own_figure])
def test_a_slider_redraws_and_leaves_nothing_behind(draw):
    tau, censoring, problem, picture = cc.explore(draw, tau=[0.1, 0.5, 2.0], censoring=[0, 0.2, 0.4]).widget.children
    assert (tau.label, censoring.label) == ("0.5", "0.4")

    def pixels_at(place):
        tau.value = place
        return np.asarray(Image.open(io.BytesIO(picture.value)))

    first, moved, back = pixels_at(1), pixels_at(0), pixels_at(1)
    assert not np.array_equal(first, moved) and np.array_equal(first, back) and not plt.get_fignums()
    tau.value = 2
    assert "cannot reach tau" in problem.value


def test_stored_frames_are_keyed_by_the_package_and_by_earlier_cells(tmp_path, monkeypatch):
    monkeypatch.setenv(CACHE_VARIABLE, str(tmp_path))
    shell = InteractiveShell.instance()

    def key(fingerprint, history):
        monkeypatch.setenv(FINGERPRINT_VARIABLE, fingerprint)
        monkeypatch.setattr(shell.history_manager, "input_hist_raw", history)
        monkeypatch.setattr("censcop.notebook.frames._shown", iter([0]))
        markup = cc.explore(on_given_axes, tau=[0.1, 0.5], alt='a "plot"')._repr_mimebundle_()["text/html"]
        assert '<input type="range" name="tau"' in markup and 'alt="a &quot;plot&quot;"' in markup
        return re.search(r"frames/(\w+)/", markup)[1]

    try:
        keys = [key("a", ["n = 1"]), key("a", ["n = 1"]), key("b", ["n = 1"]), key("a", ["n = 2"])]
    finally:
        InteractiveShell.clear_instance()
    assert keys[0] == keys[1] and len(set(keys)) == 3 and len(list(tmp_path.glob("*/*.webp"))) == 6


def test_a_slider_that_draw_does_not_take_is_refused():
    with pytest.raises(cc.DataError, match="'bandwidth' is not an argument"):
        cc.explore(on_given_axes, tau=[0.5], bandwidth=[1])
