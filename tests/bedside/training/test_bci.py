import numpy as np
import pytest

from bedside.cli.bci import train
from bedside.training.bci import demo, paper
from bedside.training.bci.lessons import Trials
from bus.errors import BadInput
from bus.messages import BciDecision
from services.bci.decoder import load
from simulator.export import write_edf
from simulator.patient.source import Patient
from simulator.readers import open_recording
from tests.cases import play
from tests.services.bci.rig import person, recorded, share_right


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Two labelled recordings of one person, and a later one whose cues are blind."""
    folder = tmp_path_factory.mktemp("bci")
    for seed, trials in enumerate(["labelled", "labelled", "blind"]):
        write_edf(Patient(person(seed, trials=trials, who=5)), folder / f"{seed}.edf", 100)
    return sorted(folder.iterdir())


@pytest.mark.parametrize("method", ["recentred", "hist", "proto", "concat"])
def test_a_decoder_from_earlier_files_decodes_a_new_one(method, files, tmp_path):
    train(files[:2], "move, rest", tmp_path / "model", method)
    said = play(open_recording(files[2]), None, f"bci.model={tmp_path / 'model'}").of(BciDecision)
    assert load(str(tmp_path / "model")).method == method
    assert len(said) == 12
    assert share_right(said, recorded(person(2, trials="labelled", who=5), 100)[1]) > 0.8


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"classes": "move"}, "two different texts"),
        ({"classes": "move,cue"}, "two different texts"),
        ({"classes": "move,sleep"}, r'0\.edf: no annotation reads "sleep". It has: .*move, rest'),
        ({"method": "concatt"}, 'Did you mean "concat"'),
    ],
)
def test_bad_options_are_refused_and_nothing_is_written(options, words, files, tmp_path):
    with pytest.raises(BadInput, match=words):
        train(**{"files": files[:2], "classes": "move,rest", "out": tmp_path / "model"} | options)
    assert not list(tmp_path.iterdir())


def test_the_model_never_replaces_a_recording(files):
    for out in files[0], files[2]:
        with pytest.raises(BadInput, match="--out"):
            train(files[:2], "move,rest", out)


def test_recordings_with_unlike_channels_are_refused_with_the_names(files, tmp_path):
    (other := tmp_path / "other.edf").write_bytes(files[1].read_bytes().replace(b"Pz  ", b"Oz  ", 1))
    with pytest.raises(BadInput, match=r"other\.edf and .*0\.edf: .* Pz, Oz"):
        train([files[0], other], "move,rest", tmp_path / "model")


def test_too_few_trials_are_refused(tmp_path):
    write_edf(Patient(person(0, trials="labelled")), tmp_path / "short.edf", 36)
    with pytest.raises(BadInput, match='only 2 trials of "move"'):
        train([tmp_path / "short.edf"], "move,rest", tmp_path / "model")


@pytest.mark.slow
def test_the_shipped_demo_decoder_is_what_training_makes():
    rebuilt, shipped = demo.decoder(), load("demo")
    assert (rebuilt.classes, rebuilt.channels) == (shipped.classes, shipped.channels)
    for new, old in (rebuilt.cued, shipped.cued), (rebuilt.running, shipped.running):
        np.testing.assert_allclose([*new.weights, new.bias], [*old.weights, old.bias], atol=1e-3)


def test_csp_unmixes_the_source_that_differs_between_the_classes():
    mixing = np.random.default_rng(0).normal(size=(6, 6))
    covariances = np.array([mixing @ np.diag([power, 1, 1, 1, 1, 1]) @ mixing.T for power in (0.2, 1)])
    filters = paper.csp(Trials(covariances, np.array([True, False])))
    assert paper.angles(np.array([filters[0], np.linalg.inv(mixing)[0]]))[0, 1] < 0.01


def test_the_angle_ignores_sign_and_scale_and_gamma_averages_the_nearest():
    distances = paper.angles(np.array([[1.0, 0], [-3, 0], [1, 1], [0, 2]]))
    np.testing.assert_allclose(np.degrees(distances[0]), [0, 0, 45, 90], atol=1e-5)
    np.testing.assert_allclose(np.degrees(paper.gamma_index(distances, 2)), [22.5, 22.5, 45, 67.5], atol=1e-5)


def test_each_recurring_filter_gives_one_prototype_and_strays_give_none():
    chance = np.random.default_rng(0)
    tight, loose = (
        np.eye(10)[i] + chance.normal(0, spread, (4, 10)) for i, spread in enumerate([0.01, 0.05])
    )
    found = paper.prototypes(np.vstack([chance.normal(size=(5, 10)), loose, -tight]), k=3, count=2)
    assert paper.angles(np.vstack([found, np.eye(10)[:2]]))[[0, 1], [2, 3]].max() < 0.25
