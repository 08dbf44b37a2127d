import numpy as np
import pytest
from scipy import stats
from sklearn import metrics

from analysis.evaluation.agreement import figures
from analysis.evaluation.agreement.figures import Pair, Share
from analysis.evaluation.agreement.tables import agreement_tables, cutoff_table, too_few
from analysis.scoring import Ahi

#: The errors are -1, -4, +9, -12, -10 and +6.
WORKED = [
    Pair(2, "normal", Ahi(1, 0, 6)),
    Pair(7, "normal", Ahi(3, 0, 6)),
    Pair(3, "apnea", Ahi(12, 4, 25)),
    Pair(20, "inconclusive", Ahi(8, 2, 20)),
    Pair(35, "apnea", Ahi(25, 12, 40)),
    Pair(30, "apnea", Ahi(36, 20, 50)),
    Pair(40, "apnea", Ahi()),
    Pair(4, "inconclusive", Ahi()),
]


def test_a_case_worked_by_hand():
    cutoffs, overall, severities = agreement_tables(WORKED)
    assert [[cell.split("\n")[1] for cell in row[1:]] for row in cutoffs.rows] == [
        ["3 of 5", "2 of 4", "1 of 3"],
        ["1 of 3", "3 of 4", "3 of 5"],
        ["2 of 8", "3 of 8", "3 of 8"],
        ["3 of 4", "2 of 2", "1 of 2"],
        ["1 of 2", "3 of 3", "3 of 3"],
    ]
    assert severities.heads[-2:] == ["Ungraded", "Inconclusive"]
    assert ["".join(row[1:]) for row in severities.rows] == ["110001", "100000", "000001", "001110"]
    # The standard deviation is sqrt(354 / 5) = 8.414, and t is 2.571.
    assert [row[1] for row in overall.rows] == [
        "6 of 8",
        "7.0",
        "−2.0\n(−10.8 to +6.8)",
        "−18.5 to +14.5",
        "67% (30–90)\n4 of 6",
        *"111",
    ]


@pytest.mark.parametrize("seed", range(3))
def test_the_figures_are_those_of_scikit_learn_and_scipy(seed):
    random = np.random.default_rng(seed)
    truth = random.exponential(18, 150).round()
    ours = (truth * random.lognormal(0, 0.5, 150)).round()
    unsure = random.random(150) < 0.2
    decisions = np.where(unsure, "inconclusive", np.where(ours >= 5, "apnea", "normal"))
    pairs = [Pair(*row, Ahi(each)) for *row, each in zip(truth, decisions, ours, strict=True)]

    for cutoff in (5, 15, 30):
        found, ill, said = figures.at_cutoff(pairs, cutoff), truth >= cutoff, ours >= cutoff
        for share, label, true, called in [
            (found.sensitivity, True, ill, np.where(unsure, ~ill, said)),
            (found.specificity, False, ill, np.where(unsure, ~ill, said)),
            (found.conclusive_sensitivity, True, ill[~unsure], said[~unsure]),
            (found.conclusive_specificity, False, ill[~unsure], said[~unsure]),
        ]:
            recall = metrics.recall_score(true, called, pos_label=label)
            wilson = stats.binomtest(share.count, share.total).proportion_ci(method="wilson")
            assert (share.count / share.total, *share.interval) == pytest.approx((recall, *wilson))

    matrix = metrics.confusion_matrix(
        np.digitize(truth, (5, 15, 30)), np.where(unsure, 4, np.digitize(ours, (5, 15, 30)))
    )
    assert [list(map(int, row[1:])) for row in agreement_tables(pairs)[2].rows] == matrix[
        :4
    ].tolist()
    errors = figures.errors(pairs)
    assert errors.mean_absolute == pytest.approx(metrics.mean_absolute_error(truth, ours))
    assert errors.bias_interval == pytest.approx(stats.ttest_rel(ours, truth).confidence_interval())


@pytest.mark.parametrize(("ahi", "is_ill"), [(4.9, False), (5, True)])
def test_a_patient_has_an_ahi_of_5(ahi, is_ill):
    assert Pair(ahi, "normal", Ahi()).is_missed == is_ill
    assert Pair(ahi, "apnea", Ahi()).is_false_alarm != is_ill
    assert Pair(ahi + 10, "inconclusive", Ahi()).is_ill_and_undecided == is_ill


def test_one_night_without_an_estimate_has_tables_all_the_same():
    for pair in WORKED[-3:]:
        assert dict(agreement_tables([pair])[1].rows)["Limits of agreement"] == "–"
    assert Share(0, 3).interval == pytest.approx((0, 0.56), abs=0.01)


def test_one_miss_in_many_is_not_rounded_away():
    pairs = [WORKED[5]] * 400 + [WORKED[1]]
    assert cutoff_table(pairs).rows[0][1].startswith("99% ")


def test_too_few_nights_are_told_in_all_and_for_each_figure():
    def nights(healthy, severe):
        return [WORKED[0]] * healthy + [WORKED[5]] * severe

    assert "29, where at least 30" in too_few(nights(15, 14))
    assert too_few(nights(10, 20)) == ""
    assert "the specificity at 5 (from 9)" in too_few(nights(9, 21))
    assert "the sensitivity at 30 (from 9)" in too_few(nights(21, 9))
