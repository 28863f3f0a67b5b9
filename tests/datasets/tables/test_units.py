import pytest

from datastar.datasets.tables.rules.units import stated_unit, suggest_units, unit_named


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("m", "meter"),
        ("Metres", "meter"),
        ("ºC", "celsius"),
        ("mg/L", "milligramPerLiter"),
        ("µg L-1", "microgramPerLiter"),
        ("g/m²/yr", "gramPerMeterSquaredPerYear"),
        ("grams per square metre", "gramPerMeterSquared"),
        ("Mg", "megagram"),
        ("%", "percent"),
        ("gramsPerLiter", "gramsPerLiter"),
        ("eggs per nest", ""),
        ("", ""),
    ],
)
def test_units_as_people_write_them(text, unit):
    assert unit_named(text) == unit


def test_an_older_eml_gets_its_own_names():
    assert unit_named("mg/L", "2.1.1") == "milligramsPerLiter"


@pytest.mark.parametrize(
    ("name", "first"),
    [
        ("Depth (cm)", "centimeter"),
        ("nitrate_mg_l", "milligramPerLiter"),
        ("snoutLengthInMm", "millimeter"),
        ("air_temp", "celsius"),
        ("decimalLatitude", "degree"),
        ("mu_N", None),
    ],
)
def test_suggestions(name, first):
    assert next(iter(suggest_units(name)), None) == first


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("Temp, °F (S/N: 1, LBL: pond)", "fahrenheit"),
        ("GHI [W/m^2]", "wattPerMeterSquared"),
        ("nitrate_mg_l", "milligramPerLiter"),
        ("depth_m", "meter"),
        ("water_temp_C", "celsius"),
        ("uncertaintyInMeters", "meter"),
        *((name, "") for name in ("body_depth", "water_temperature", "temp_min", "sex_m", "soil_Mg", "PAR_in")),
        *((name, "") for name in ("C_to_N", "plot_number", "mg_N_per_kg", "Count (F)", "start_day")),
    ],
)
def test_a_unit_is_stated_only_where_the_name_can_mean_nothing_else(name, unit):
    assert stated_unit(name) == unit
