import pytest

from engine.errors import InputError
from tests.boilerhouse.reports.plants import plant_text
from tests.support.plants import plant_of

OTHER = "[boilers." + plant_text(name="B2", boiler='former_names = ["old"]').split("[boilers.", 1)[1]


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        ('["B2"]', '"B2" is still a name in this plant file'),
        ('["B1"]', '"B1" is still a name in this plant file'),
        ('["old"]', '"old" is also a former name of B1'),
        ('"B0"', "not a list of names"),
    ],
)
def test_a_clash_is_refused_with_its_place(tmp_path, names, cause):
    with pytest.raises(InputError, match=rf"boilers\.B.\.former_names.*{cause}"):
        plant_of(plant_text(boiler=f"former_names = {names}", more=OTHER), tmp_path)


def test_a_former_name_is_no_setting(tmp_path):
    plain, named = (plant_of(plant_text(boiler=key), tmp_path) for key in ("", 'former_names = ["B0"]'))
    assert named.boilers["B1"].fingerprint == plain.boilers["B1"].fingerprint
