"""The factors that a build hands to its steps, multiplied out. Whole answers seldom lose all of them at once."""

from types import SimpleNamespace

import graphs
import pytest

from planar_oracle.methods import BuildSettings
from planar_oracle.methods.ancestors import depths
from planar_oracle.methods.portals import answers, builder
from planar_oracle.support.progress import silent


@pytest.mark.parametrize("eps", [0.001, 0.05, 0.9])
def test_shortcuts_thinning_and_words_make_up_the_stretch(monkeypatch, eps):
    levels, searches, words = [], [], []
    separator, search, arrays = answers.Pieces.separator, answers.CoverSearch, builder._arrays

    def noted_separator(pieces, piece):
        levels.append(depths(pieces.tree.parent)[piece.region])
        return separator(pieces, piece)

    def noted_search(*given):
        return SimpleNamespace(cover=lambda *asked: searches.append(asked[1:]) or search(*given).cover(*asked))

    monkeypatch.setattr(answers.Pieces, "separator", noted_separator)
    monkeypatch.setattr(answers, "CoverSearch", noted_search)
    monkeypatch.setattr(builder, "_arrays", lambda *given: words.append(given[2]) or arrays(*given))
    graph = graphs.as_graph(*graphs.sample(graphs.mesh, 300, "floats"))
    builder.build(graph, BuildSettings(eps, 1, "portals", leaf_sizes=(8,)), silent)
    rounding = words[-1].factor * words[-1].lift
    totals = [
        (1 + loss) ** level * thinning * rounding for level, (loss, thinning) in zip(levels, searches, strict=True)
    ]
    assert max(levels) > 4
    assert 1 + 0.9 * eps < min(totals) <= max(totals) <= 1 + eps
