import ast
from collections import defaultdict
from string import Formatter

import pytest

from boilerhouse.output.catalogue import entries
from tests.support.catalogue import SOURCE, calls


@pytest.fixture(scope="module")
def marked():
    return list(calls(SOURCE))


@pytest.fixture(scope="module")
def used(marked):
    return {call.args[0].value for _, call in marked if isinstance(call.args[0], ast.Constant)}


@pytest.fixture(scope="module")
def russian():
    return list(entries("ru"))


def placeholders(template):
    return {name for _, name, _, _ in Formatter().parse(template) if name is not None}


def test_every_template_is_a_literal_given_all_its_values(marked):
    assert [place for place, call in marked if not isinstance(call.args[0], ast.Constant)] == []
    named = [(place, call) for place, call in marked if all(keyword.arg for keyword in call.keywords)]
    assert [place for place, call in named if placeholders(call.args[0].value) - {k.arg for k in call.keywords}] == []


def test_every_message_has_its_russian(used, russian):
    assert len(used) > 100
    assert sorted(used - {template for _, template, translated in russian if translated}) == []


def test_translations_keep_their_placeholders(russian):
    assert [(path.name, en) for path, en, ru in russian if ru and placeholders(en) != placeholders(ru)] == []


def test_no_two_files_translate_a_message_differently(russian):
    versions = defaultdict(dict)
    for path, template, translated in russian:
        versions[template][translated] = path.name
    assert {template: found for template, found in versions.items() if len(found) > 1} == {}


def test_no_entry_is_unused(used, russian):
    assert [(path.name, template) for path, template, _ in russian if template not in used] == []
