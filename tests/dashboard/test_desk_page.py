import pytest

from boilerhouse.desk.topics import TOPICS
from tests.support.pages import run_page, text_of

ALL_TIME = {"span": "all"}


@pytest.mark.parametrize("topic", TOPICS)
def test_every_topic_answers_in_russian_as_it_opens(demo, topic):
    page = run_page(demo, "desk", topic=topic, lang="ru", **ALL_TIME)
    markup = " ".join(element.proto.body for element in page.get("html"))
    assert 'class="empty"' not in markup and ('class="card' in markup or "<table" in markup)
    assert str(TOPICS[topic].about) not in markup and " nan" not in text_of(page)


@pytest.mark.parametrize(
    ("topic", "told"),
    [
        ("what-if", "No balance is stored for this boiler yet"),
        ("balance", "No balance is stored for this boiler yet"),
        ("surfaces", "No balance is stored for this boiler yet"),
        ("gas-path", "At 100 % of the rating"),
        ("waste-heat", "Waste gas flow: It is neither stored nor in the plant file"),
        ("calibration", "at least a day"),
    ],
)
def test_an_empty_store_gets_a_sentence(empty, topic, told):
    assert told in text_of(run_page(empty, "desk", topic=topic))


def test_a_figure_is_typed_and_shown_in_the_readers_units(demo):
    page = run_page(demo, "desk", topic="kiln", units="us")
    page.number_input(key="desk-kiln-temp-degC-us").set_value(1832.0).run()
    assert "Calorimetric temperature 2,282 °F" in text_of(page)  # 1000 °C over 0.8
    page.number_input(key="desk-kiln-temp-degC-us").set_value(9000.0).run()
    assert "Process temperature: It must be from 122 °F to 4,712 °F" in text_of(page)


def test_a_what_if_follows_what_is_typed(demo):
    page = run_page(demo, "desk", boiler="B3", **ALL_TIME)
    assert "Nothing is changed yet" in text_of(page)
    page.number_input(key="desk-what-if-o2-%-si").set_value(3.0).run()
    assert "Change in efficiency, LHV +0." in text_of(page)
