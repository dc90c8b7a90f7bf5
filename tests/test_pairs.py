import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import censcop as cc

GOOD = {"x": [1, 2, 3], "y": [3, 1, 2]}


@pytest.mark.parametrize(
    "change, message",
    [
        ({"y": [1, 2]}, "y has 2 rows but x has 3"),
        ({"x_event": [1]}, "x_event has 1 rows"),
        ({"x": [1, np.nan, np.nan]}, r"x is missing \(NaN\) in rows 1, 2"),
        ({"x": pd.array([1, None, 2], dtype="Int64")}, "missing .* row 1 "),
        ({"x": np.ma.array([1, 2, 3], mask=[0, 0, 1])}, "missing .* row 2 "),
        ({"y": [np.inf, 1, 2]}, "y is infinite in row 0 .* flag of 0"),
        ({"y": [1, "two", 3]}, "not a number in row 1 .*'two'"),
        ({"y": np.array(["2020-01-01"] * 3, dtype="datetime64[D]")}, "dates"),
        ({"y": [[1, 2, 3]]}, "one column"),
        ({"x": [], "y": []}, "no rows"),
        ({"y_event": [1, 2, 2]}, "rows 1, 2 .*coded 1/2.*y_event == 2"),
        ({"y_event": [0, 1, 3]}, "it is 3 in row 2"),
        ({"censoring": "comon"}, "Did you mean 'common'"),
        ({"censoring": "common", "x_event": [0, 1, 1]}, "cannot share one censoring time: in row 0"),
        ({"censoring": "independent", "offset": 1}, "offset"),
        ({"censoring": "common", "side": ("left", "right")}, "opposite sides"),
        ({"side": "up"}, "right, left"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_names_the_column_and_the_rows(change, message):
    with pytest.raises(cc.DataError, match=message):
        cc.Pairs(**{**GOOD, **change})


def test_data_are_copied_and_cannot_change():
    source = np.array([1.0, 2.0, 3.0])
    data = cc.Pairs(source, source)
    source[0] = 9
    assert data.x[0] == 1
    for same in (data, data[1:], pickle.loads(pickle.dumps(data))):
        with pytest.raises(ValueError, match="read-only"):
            same.x[0] = 5
        with pytest.raises(AttributeError):
            same.x = source


def test_selection_keeps_the_scheme_and_the_offsets():
    data = cc.Pairs([1, 2, 3], [2, 4, 1], [0, 0, 1], [0, 0, 1], offset=[1, 2, 3])
    for rows in (slice(1, None), [1, 2], data.x > 1):
        assert data[rows].to_frame().offset.tolist() == [2, 3] and data[rows].censoring == "common"
    assert len(data[-1]) == 1
    with pytest.raises(cc.DataError, match="no rows"):
        data[data.x > 5]


def test_a_common_time_is_recognized_and_announced():
    assert "as the rows show" in repr(cc.datasets.retinopathy())
    assert cc.datasets.kidney().censoring == cc.datasets.stanford().censoring == "independent"
    assert cc.Pairs([1, 5, 1], [1, 1, 3], [0, 1, 0], [0, 0, 1], side="left").censoring == "common"


def test_decimal_offsets_survive_rounding():
    assert cc.Pairs([0.1, 0.7], [0.1 + 0.2, 0.9], [0, 0], [0, 0], offset=0.2).censoring == "common"


def test_the_data_sets_have_their_published_counts():
    adults = cc.datasets.retinopathy("adult")
    assert np.bincount(adults.x_event + adults.y_event).tolist() == [29, 40, 14]
    assert len(cc.datasets.retinopathy("juvenile")) == 197 - 83
    kidney = cc.datasets.kidney()
    assert (38 - kidney.x_event.sum(), 38 - kidney.y_event.sum()) == (6, 12)


def test_column_names_stay_text():
    frame = pd.DataFrame({"<b>a</b>": [1, 2, 3], r"$\bad{$": [3, 1, 2]})
    data = cc.Pairs(*(frame[name] for name in frame))
    assert "<b>" not in data._repr_html_() and "&lt;b&gt;" in data._repr_html_()
    for ax in (data.plot(), cc.conditional_survival(cc.Pairs(data.y, data.x, names=data.names[::-1])).plot()):
        ax.figure.canvas.draw()  # mathtext would raise here
    assert ax.get_xlabel() == "<b>a</b>"
    plt.close("all")
