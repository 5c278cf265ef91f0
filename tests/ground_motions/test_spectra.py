import numpy as np
import pytest
from pytest import approx
from scipy.integrate import cumulative_trapezoid

from ground_motions import G, InputError, artificial_motions, design_spectrum, el_centro, fit_tail, read_spectrum


def test_mlit_ground_2_is_ohsaki_and_zhangs_equation_16():
    spectrum = design_spectrum("mlit:ground=2,intensity=1")
    assert spectrum.psa([0.1, 0.5, 0.8, 2.0]) == approx([0.96 + 0.9, 2.4, 2.4, 2.074 / 2], rel=3e-4)
    # Their Table 2.
    assert design_spectrum("mlit", intensity=6.25).psa([1.054, 0.342], 0.02) == approx([15.37, 18.75], rel=1e-3)


@pytest.mark.parametrize(
    ("name", "periods", "expected"),
    [
        ("mlit:ground=1,limit=damage", [0.5, 0.6, 1], [2.4, 1.6 * 0.864 / 0.6, 1.024 * 1.35]),
        ("mlit:ground=3", [1.1, 2], [12, 5 * 2.7 * 1.024 / 2]),
        (
            "ec8:ag=0.3,ground=C",
            [0, 0.1, 0.5, 1.2, 3],
            0.345 * G * np.array([1, 1.75, 2.5, 1.25, 2.5 * 0.6 * 2 / 9]),
        ),
        ("ec8:ag=0.1,ground=d,type=2", [0.2, 2], 0.18 * G * np.array([2.5, 2.5 * 0.3 * 1.2 / 4])),
        ("asce7:sds=1,sd1=0.6", [0, 0.06, 0.5, 2, 10], G * np.array([0.4, 0.7, 1, 0.3, 0.048])),
        ("ubc94:soil=2,z=0.4,i=1.25,rw=10", [0, 0.3, 1.17], 0.05 * G * np.array([1, 2.5, 1.25])),
        ("seraj:soil=III,z=0.2", [0.1, 2], 0.2 * G * np.array([3.37, 0.59])),
    ],
)
def test_ordinates(name, periods, expected):
    assert design_spectrum(name).psa(periods) == approx(expected)


def test_ubc_coefficient_is_serajs_table_1():
    assert design_spectrum("ubc94-coefficient:z=1").psa(1 / np.array([0.657191, 2.00795, 3.5])) / G == approx(
        [1.13, 2.39, 2.5], abs=0.005
    )


def test_eurocode_damping_spares_the_ground_acceleration_and_has_a_floor():
    spectrum = design_spectrum("ec8:ag=1,ground=A").scaled(2)
    assert spectrum.psa([0, 0.3, 0.3], [0.15, 0.15, 0.5]) / (2 * G) == approx([1, 2.5 * 0.5**0.5, 2.5 * 0.55])


def test_tail_fit_ignores_the_plateau():
    periods = np.linspace(0.05, 4, 80)
    assert fit_tail(periods, np.minimum(0.95 * 0.25**-0.93, 0.95 * periods**-0.93)) == approx(
        (0.95, -0.93), rel=1e-6
    )


@pytest.mark.parametrize(
    "text",
    [
        "period,psa (g)\n0,0.4\n0.5,1\n2,0.25\n",
        "My site\r\n\r\nT (s);Sa [g]\r\n0;0,4\r\n0,5;1\r\n2;0,25\r\n",
        "T\tSa (g)\n2\t0.25\n0.5\t1\n0\t0.4",
    ],
)
def test_a_table_is_interpolated_and_never_extrapolated(tmp_path, text):
    (file := tmp_path / "site.csv").write_text(text, encoding="utf-16")
    spectrum = read_spectrum(file)
    assert (spectrum.psa(0.25) / G, spectrum.corner) == approx((0.7, 0.5))
    with pytest.raises(InputError, match="Extend"):
        spectrum.psa(2.5)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ec9", "ec8"),
        ("ec8:ag=0.3", "ground="),
        ("ec8:ag=-1,ground=C", "positive"),
        ("mlit:gound=2", "ground"),
        ("ubc94:z=4", "0.4"),
    ],
)
def test_bad_settings_name_the_cure(name, words):
    with pytest.raises(InputError, match=words):
        design_spectrum(name)


@pytest.mark.parametrize(
    ("name", "phases"),
    [("mlit", None), ("ec8:ag=0.3,ground=C", None), ("asce7:sds=1,sd1=0.6", None), ("mlit:ground=3", "ew")],
)
@pytest.mark.slow
def test_artificial_motions_match_and_end_at_rest(name, phases):
    target, periods = design_spectrum(name), np.geomspace(0.1, 4, 173)
    for motion in artificial_motions(target, 2, 5, phases=phases and el_centro(phases)):
        error = np.abs(motion.psa(periods) / target.psa(periods) - 1)
        velocity = cumulative_trapezoid(motion.acceleration, dx=motion.dt, initial=0)
        displacement = cumulative_trapezoid(velocity, dx=motion.dt)
        assert error.mean() < 0.03 and error.max() < 0.10
        assert abs(displacement).max() < 3 * target.sd(5.0)
        assert (
            abs(velocity[-1]) < 1e-3 * abs(velocity).max()
            and abs(displacement[-1]) < 1e-3 * abs(displacement).max()
        )


@pytest.mark.slow
def test_a_motion_depends_only_on_the_seed_and_its_number():
    target = design_spectrum("mlit")
    (one,), (first, second) = (artificial_motions(target, count, 3, duration=10) for count in (1, 2))
    assert np.array_equal(one.acceleration, first.acceleration)
    assert abs(np.corrcoef(first.acceleration, second.acceleration)[0, 1]) < 0.4


@pytest.mark.slow
def test_phase_differences_carry_the_records_envelope():
    def quartiles(record):
        energy = np.cumsum(record.acceleration**2)
        return np.interp([0.25, 0.5, 0.75], energy / energy[-1], record.time)

    source = el_centro("ew")
    assert quartiles(artificial_motions(design_spectrum("mlit"), 1, phases=source)[0]) == approx(
        quartiles(source), abs=5
    )


@pytest.mark.parametrize(
    ("titles", "row", "refused"),
    [
        ("No,Tn (s),Sa (g)", "{n},{t},{sa}", ""),
        (",period,psa (g)", "{n},{t},{sa}", ""),
        ("Period (ms),Sa 5% (g)", "{ms},{sa}", ""),
        ("Sa (g),T (s)", "{sa},{t}", ""),
        ("Natural frequency (Hz),Sa (g)", "{t},{sa}", "periods in seconds"),
        ("Period (s),Sa 2% damping (g)", "{t},{sa}", "5% damping"),
        ("T (s),Sa (g) 84%", "{t},{sa}", ""),
        ("Freq (Hz),Sa (g) damping = 0.05", "{t},{sa}", "periods in seconds"),
        ("T (s),Sa (g)\nDamping = 0.02", "{t},{sa}", "5% damping"),
        ("a,b,Sa (g)", "{n},{t},{sa}", "titled period"),
    ],
)
def test_a_tables_columns_are_told_by_their_titles(tmp_path, titles, row, refused):
    rows = [row.format(n=n, t=0.5 * n + 0.5, ms=500 * n + 500, sa=1 / (n + 1)) for n in range(6)]
    (file := tmp_path / "spectrum.csv").write_text("\n".join([titles, *rows]))
    if refused:
        with pytest.raises(InputError, match=refused):
            read_spectrum(file)
    else:
        assert read_spectrum(file).psa(1.0) == approx(0.5 * G)


@pytest.mark.parametrize("demand", [el_centro(), design_spectrum("mlit"), design_spectrum("ec8:ag=0.3,ground=C")])
@pytest.mark.parametrize("arguments", [(-1, 0.05), (np.nan, 0.05), (1, -0.05)])
def test_no_ordinate_for_a_negative_period_or_damping(demand, arguments):
    with pytest.raises(InputError, match="negative"):
        demand.psa(*arguments)
