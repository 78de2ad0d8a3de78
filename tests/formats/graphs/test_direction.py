"""What gives each arc its direction, and the warning where that is lost."""

import networkx as nx
import pytest
from inputs import arcs_of, edges_of

from planar_oracle import InputError, build
from planar_oracle.formats.graphs import ReadOptions, read_graph

MIXED = {(1, 2): 5, (2, 3): 6, (3, 2): 6, (4, 3): 7}


def table(column, *cells):
    return f"from,to,length,{column}\n" + "".join(f"{u},{u + 1},{u + 4},{cell}\n" for u, cell in enumerate(cells, 1))


@pytest.mark.parametrize(
    "content",
    [
        table("oneway", "yes", "no", "-1"),
        table("One_Way", "1.0", "", "reverse"),
        table("oneway", "F", "B", "T"),
        table("oneway", "FT", "", "TF", "N").replace("4,5,8,N", "4,1,8,N"),
        table("direction", 1, 0, -1),
        "link_id,from_node_id,to_node_id,directed,length\n1,1,2,,5\n2,2,3,FALSE,6\n3,4,3,true,7\n",
        "u,v,length,two_way\n1,2,5,f\n2,3,6,t\n4,3,7,f\n",
        "id,source,target,cost,reverse_cost\n1,1,2,5,-1\n2,2,3,6,6\n3,3,4,-1,7\n",
        "from,to,direction,cost_ab,cost_ba\n1,2,1,5,\n2,3,0,6,6\n3,4,-1,99,7\n",
    ],
)
def test_a_column_gives_the_direction(load, content):
    directed, two_way = load(content, directed=True), load(content)
    assert arcs_of(directed) == MIXED
    assert "by the column" in directed.notes[-1]
    assert directed.notes[-1].endswith("one-way arcs: 2")
    assert not two_way.graph.directed
    assert "Pass --directed" in two_way.warnings[0]


def test_the_signs_of_costs_direct_another_weight(load):
    content = "source,target,length_m,cost,reverse_cost\n1,2,5,1,-1\n2,3,6,1,1\n3,4,7,-1,1\n"
    assert arcs_of(load(content, directed=True, weight="length_m")) == MIXED


def test_without_the_flag_a_row_keeps_the_weight_that_was_asked_for(load):
    content = "source,target,cost,reverse_cost\n1,2,5,3\n2,3,6,oops\n"
    assert edges_of(load(content, columns="source,target,cost")) == {(1, 2): 5, (2, 3): 6}


def test_a_row_for_each_way_keeps_its_own_weight(load):
    content = "u,v,length,oneway\n1,2,5,False\n2,1,9,False\n2,3,1,True\n"
    assert arcs_of(load(content, directed=True)) == {(1, 2): 5, (2, 1): 9, (2, 3): 1}


def test_a_column_that_is_no_direction(load):
    content = table("direction", 1, "NB")
    assert not load(content).warnings
    with pytest.raises(InputError, match=r'line 3: "NB" in the column "direction" .* --oneway none'):
        load(content, directed=True)
    assert arcs_of(load(content, directed=True, oneway="none")) == {(1, 2): 5, (2, 3): 6}
    assert arcs_of(load(table("sens", 1, 0, -1), directed=True, oneway="sens")) == MIXED


def test_a_plain_list_shows_direction_only_by_unequal_weights(load):
    assert not load("1 2 5\n2 3 6\n3 2 6\n").warnings
    assert "1 pair of opposite arcs with unequal weights" in load("1 2 5\n2 1 6\n").warnings[0]
    assert arcs_of(load("1 2 5\n2 1 6\n2 3 1\n", directed=True)) == {(1, 2): 5, (2, 1): 6, (2, 3): 1}


@pytest.mark.parametrize(
    ("content", "both_ways"),
    [
        ("p sp 2 1\na 1 2 5\n", False),
        ("p edge 2 1\ne 1 2 5\n", True),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 2 5\n", False),
        ("%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 5\n", True),
        *(
            ("\n".join(nx.generate_graphml(kind([(1, 2, {"weight": 5})]))), kind is nx.Graph)
            for kind in (nx.Graph, nx.DiGraph)
        ),
    ],
)
def test_formats_that_declare_it(load, content, both_ways):
    found = load(content, directed=True)
    assert found.graph.directed
    assert arcs_of(found) == {(1, 2): 5} | ({(2, 1): 5} if both_ways else {})


def test_an_undirected_networkx_graph_stays_two_way():
    assert arcs_of(read_graph(nx.Graph([(1, 2)]), ReadOptions(directed=True))) == {(1, 2): 1, (2, 1): 1}


TNTP = """<NUMBER OF ZONES> 1
<NUMBER OF NODES> 3
<FIRST THRU NODE> 2
<NUMBER OF LINKS> 5
<END OF METADATA>

~\tinit_node\tterm_node\tcapacity\tlength\tfree_flow_time\t;
\t1\t2\t900\t1\t4\t;
\t2\t1\t900\t1\t4\t;
\t1\t3\t900\t1\t4\t;
\t3\t1\t900\t1\t4\t;
\t2\t3\t900\t10\t20;
"""
OLD_TNTP = TNTP.replace("init_node\tterm_node", "Init node \tTerm node ").replace("free_flow_time", "Free Flow Time")


@pytest.mark.parametrize("content", [TNTP, OLD_TNTP])
def test_no_route_passes_through_a_zone(tmp_path, content):
    (path := tmp_path / "a_net.tntp").write_text(content)
    with build(path, tmp_path / "o.h5", 0) as oracle:
        assert oracle.matrix([1, 2, 3]).tolist() == [[0, 1, 1], [1, 0, 10], [1, float("inf"), 0]]
        assert oracle.path(2, 1) == [2, 1]
    assert build(path, tmp_path / "o.h5", 0, weight="free_flow_time").distance(2, 3) == 20
    assert build(path, tmp_path / "o.h5", 0, columns="init_node,term_node,length").distance(2, 3) == 10


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TNTP.replace("LINKS> 5", "LINKS> 6"), "declares 6 links, but the file has 5"),
        (TNTP.replace("\t10\t", "\tfar\t"), 'line 12: weight "far"'),
        ("<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 6.0\n<END OF METADATA>\nOrigin 1\n", "table of trips"),
    ],
)
def test_faulty_tntp(load, content, cause):
    with pytest.raises(InputError, match=cause):
        load(content)
