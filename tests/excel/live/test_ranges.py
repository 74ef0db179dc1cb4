"""Names whose formula is a constant."""

from multicut_xl.excel.live.ranges import _constant_grid


def test_a_doubled_quote_in_a_text_is_one_quote():
    assert _constant_grid('="Kraft 110"""').rows == [['Kraft 110"']]


def test_two_joined_texts_are_no_constant():
    assert _constant_grid('="a"&"b"') is None
