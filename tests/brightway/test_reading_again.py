"""What is kept between calls never outlives an edit. Each expected inventory is worked out by hand."""

import gc
import json
import os
import pickle
import shutil
import sqlite3
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import bw2data as bd
import pytest
from bw2data.parameters import ProjectParameter
from inventories import BRIGHTWAY2, buys, by_year, emits, exchange, write, write_biosphere
from processes import python

import bw_timecarbon as tc
from bw_timecarbon._recent import Recent, forget_all
from bw_timecarbon.brightway import compat
from bw_timecarbon.brightway.reading import blocks, pages
from bw_timecarbon.brightway.reading.documents import Documents
from bw_timecarbon.brightway.reading.stored import telling_ids

HOUSE, MILL, CO2 = ("front", "house"), ("back", "mill"), ("nature", "co2")
AT_FIRST = {0: 1, 10: 6, 15: 8}


def build(delay=5):
    write({"mill": [emits("co2", 3, remark="pulse(at=7)"), buys("tip", 1)], "tip": tip(delay)}, "back")
    write({"house": [buys(MILL, 2, timing="pulse(at=10)"), emits("co2", 1), emits("dust", 9)]}, "front")


def tip(delay):
    return [emits("co2", 4, timing=f"pulse(at={delay})")]


def seen(**options):
    """The CO2 by year, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = tc.calculate({HOUSE: 1}, **options)
    return by_year(result), [str(one.message) for one in caught if one.category is tc.TimecarbonWarning]


def check(expected, **options):
    first, second = seen(**options), seen(**options)
    forget_all()
    assert first == second == seen(**options)
    assert first[0] == pytest.approx(expected)
    return " ".join(first[1])


@pytest.fixture
def read(project):
    build()
    assert seen()[0] == AT_FIRST


def file():
    return Path(Documents.current().path)


def replace_bytes(old, new, table="exchangedataset"):
    """With plain SQL, and with the file's size and time as they were."""
    before = file().stat()
    with closing(sqlite3.connect(file())) as connection, connection:
        for number, blob in connection.execute(f"SELECT id, data FROM {table}").fetchall():
            connection.execute(f"UPDATE {table} SET data = ? WHERE id = ?", [blob.replace(old, new), number])
    os.utime(file(), ns=(before.st_atime_ns, before.st_mtime_ns))
    assert file().stat().st_size == before.st_size


def save(proxy, **changes):
    for key, value in changes.items():
        proxy[key] = value
    proxy.save()


def link(key, code):
    return exchange(bd.get_activity(key), code)


def bulk_update():
    table = compat.ExchangeDataset
    is_own_emission = (table.output_code == "house") & (table.input_code == "co2")
    table.update(data=table.get(is_own_emission).data | {"timing": "pulse(at=2)"}).where(is_own_emission).execute()


def processed_unnoticed():
    """The register is put back as it was, as another program with an older copy of it would do."""
    metadata = dict(bd.databases["back"])
    save(link(MILL, "co2"), amount=5)
    bd.Database("back").process()
    bd.databases["back"] = metadata


def rewritten():
    del bd.databases["back"]
    write({"mill": [buys("tip", 1)], "tip": tip(6)}, "back")


EDITS = {
    "an amount": (lambda: save(link(HOUSE, "mill"), amount=1), {0: 1, 10: 3, 15: 4}),
    "an amount behind": (lambda: save(link(MILL, "tip"), amount=2), {0: 1, 10: 6, 15: 16}),
    "a timing": (lambda: save(link(HOUSE, "mill"), timing="pulse(at=20)"), {0: 1, 20: 6, 25: 8}),
    "a first timing": (lambda: save(link(MILL, "co2"), timing="pulse(at=1)"), {0: 1, 11: 6, 15: 8}),
    "a new exchange": (
        lambda: bd.get_activity(MILL).new_exchange(**emits("co2", 1, timing="pulse(at=3)")).save(),
        AT_FIRST | {13: 2},
    ),
    "a deleted exchange": (lambda: link(MILL, "tip").delete(), {0: 1, 10: 6}),
    "an activity": (
        lambda: save(bd.get_activity(MILL), carbon_added='flow(gas="CO2", origin="fossil", amount=1)'),
        AT_FIRST | {10: 8},
    ),
    "a flow's name": (
        lambda: save(bd.get_activity(("nature", "dust")), name="Carbon dioxide, fossil"),
        AT_FIRST | {0: 10},
    ),
    "a flow's unit": (lambda: save(bd.get_activity(CO2), unit="ton"), {0: 1000, 10: 6000, 15: 8000}),
    "SQL on a timing": (lambda: replace_bytes(b"at=5", b"at=6"), {0: 1, 10: 6, 16: 8}),
    "SQL that makes a timing": (lambda: replace_bytes(b"remark", b"timing"), {0: 1, 17: 6, 15: 8}),
    "SQL on a flow": (
        lambda: replace_bytes(b"kilogram", b"gram    ", "activitydataset"),
        {0: 0.001, 10: 0.006, 15: 0.008},
    ),
    "a bulk update": (bulk_update, {2: 1, 10: 6, 15: 8}),
    "new arrays": (processed_unnoticed, AT_FIRST | {10: 10}),
    "a rewritten database": (rewritten, {0: 1, 16: 8}),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_counts_at_once_and_leaves_earlier_results_alone(read, edit):
    earlier = tc.calculate({HOUSE: 1})
    change, expected = EDITS[edit]
    change()
    check(expected)
    assert by_year(earlier) == by_year(earlier.what_if()) == AT_FIRST


def test_a_name_that_sql_changes_is_what_rules_match(read):
    rule = {"consumer": "sawmill", "type": "biosphere", "timing": "pulse(at=1)"}
    assert "matched no exchange" in check(AT_FIRST, rules=rule)
    compat.lci.db.execute_sql("UPDATE activitydataset SET name = 'sawmill' WHERE code = 'mill'")
    assert not check({0: 1, 11: 6, 15: 8}, rules=rule)


def test_a_rule_follows_a_change_that_only_a_document_shows(read):
    rule = {"consumer": {"classification": "*sawing"}, "type": "biosphere", "timing": "pulse(at=1)"}
    assert "matched no exchange" in check(AT_FIRST, rules=rule)
    seen(rules=rule)
    save(bd.get_activity(MILL), classifications=[("ISIC", "1610: sawing")])
    assert not check({0: 1, 11: 6, 15: 8}, rules=rule)


def test_a_declared_flow_counts_only_while_it_is_declared(read, tmp_path):
    for kg in (2, 3):
        rules = tmp_path / f"{kg}.toml"
        rules.write_text(f'[[flow]]\nmatch = "Particulate*"\ngas = "CO2"\nkg = {kg}\n', encoding="utf-8")
        assert seen(rules=rules)[0] == AT_FIRST | {0: 1 + 9 * kg}
    check(AT_FIRST)


def test_an_edit_within_one_tick_of_the_clock(project, monkeypatch):
    build()
    before, reading = file().stat(), pages._reading

    @contextmanager
    def with_frozen_times(path):
        with reading(path) as (read, _):
            yield read, before

    monkeypatch.setattr(pages, "_reading", with_frozen_times)
    assert seen()[0] == AT_FIRST
    replace_bytes(b"remark", b"timing")
    check({0: 1, 17: 6, 15: 8})


def test_an_edit_that_lies_in_a_write_ahead_log(read):
    compat.lci.db.execute_sql("PRAGMA journal_mode = WAL")
    assert seen()[0] == AT_FIRST
    bulk_update()
    check({2: 1, 10: 6, 15: 8})


def test_parameters_and_methods(read):
    bd.parameters.new_project_parameters([{"name": "delay", "amount": 10}])
    save(link(HOUSE, "mill"), timing="pulse(at=delay)")
    assert "Particulate" not in " ".join(seen()[1])
    ProjectParameter.update(amount=30).execute()
    method = bd.Method(("climate change",))
    method.register(unit="kg CO2-eq")
    method.write([(CO2, 1), (("nature", "dust"), 900)])
    assert "Particulate" in check({0: 1, 30: 6, 35: 8})
    method.write([(CO2, 1)])
    assert "Particulate" not in check({0: 1, 30: 6, 35: 8})


def test_metadata_that_another_program_saves(read):
    write({"mill": [emits("co2", 1)], "tip": []}, "later")
    for name, year in (("back", 2030), ("later", 2040)):
        bd.databases[name]["representative_time"] = f"{year}-01-01"
    bd.databases.flush()
    options = {"backgrounds": ["back", "later"], "start": 2030}
    assert seen(**options)[0] == {0: 1, 10: 2}
    register = Path(bd.databases.filepath)
    saved = json.loads(register.read_text(encoding="utf-8"))
    for name, year in (("back", 2100), ("later", 2110)):
        saved[name]["representative_time"] = f"{year}-01-01"
    register.write_text(json.dumps(saved), encoding="utf-8")
    bd.databases["back"]["note"] = "not saved yet"
    assert seen(**options)[0] == AT_FIRST
    assert bd.databases["back"]["note"] == "not saved yet"


@pytest.mark.slow
def test_edits_by_another_process(read, project):
    code = f"""
import bw2data as bd
from inventories import *
bd.projects.set_current({project!r})
write({{"quarry": [emits("co2", 7, timing="pulse(at=2)")]}}, "more")
link = exchange(bd.get_activity({MILL}), "co2")
link["timing"], link["amount"] = "pulse(at=1)", 5
link.save()
bd.get_activity({HOUSE}).new_exchange(**buys(("more", "quarry"), 1)).save()
bd.databases.clean()
print("done")
"""
    python(code)
    check({0: 1, 2: 7, 11: 10, 15: 8})


@pytest.mark.slow
def test_a_database_that_another_process_writes_again(read, project):
    code = f"""
import bw2data as bd
from inventories import *
bd.projects.set_current({project!r})
write({{"mill": [emits("co2", 5, timing="pulse(at=2)")]}}, "back")
print("done")
"""
    python(code)
    check({0: 1, 12: 10})


def test_a_renamed_and_a_deleted_database(read):
    bd.Database("front").rename("façade")
    assert by_year(tc.calculate({("façade", "house"): 1})) == AT_FIRST
    with pytest.raises(tc.TimecarbonError, match="front"):
        seen()
    del bd.databases["back"]
    with pytest.raises(tc.TimecarbonError, match="façade"):
        tc.calculate({("façade", "house"): 1})


def test_another_project_and_one_made_again_or_restored(read, project, tmp_path):
    folder = Path(bd.projects.dir)
    shutil.copytree(folder, tmp_path / "backup")
    bd.projects.set_current(f"{project}-other")
    build(delay=6)
    assert seen()[0] == {0: 1, 10: 6, 16: 8}
    bd.projects.set_current(project)
    assert seen()[0] == AT_FIRST

    bd.projects.set_current(f"{project}-other")
    bd.projects.delete_project(project, delete_dir=True)
    bd.projects.set_current(project)
    build(delay=7)
    assert seen()[0] == {0: 1, 10: 6, 17: 8}

    bd.projects.set_current(f"{project}-other")
    shutil.copytree(tmp_path / "backup", folder, dirs_exist_ok=True)
    bd.projects.set_current(project)
    check(AT_FIRST)


@pytest.mark.skipif(BRIGHTWAY2, reason="Brightway2 cannot change its data folder")
def test_another_data_folder(read, project, tmp_path):
    own = {"base_dir": bd.projects._base_data_dir, "base_logs_dir": bd.projects._base_logs_dir}
    try:
        bd.projects.change_base_directories(tmp_path, project_name=project)
        build(delay=6)
        assert seen()[0] == {0: 1, 10: 6, 16: 8}
    finally:
        bd.projects.change_base_directories(**own, project_name=project)
    check(AT_FIRST)


def test_activity_browsers_backend(project):
    package = pytest.importorskip("bw_functional", reason="bw_functional comes with Activity Browser")
    write_biosphere()
    database = package.FunctionalSQLiteDatabase("front")
    database.register()
    shares = {"house": 0.75, "shed": 0.25}
    made = [{"input": ("front", code), "amount": 1, "type": "production"} for code in shares]
    exchanges = [*made, emits("co2", 8, timing="pulse(at=1)"), emits("co2", 4)]
    product = {"type": "product", "unit": "unit", "processor": ("front", "site")}
    database.write(
        {("front", "site"): {"name": "site", "type": "multifunctional", "location": "CH", "exchanges": exchanges}}
        | {("front", code): {"name": code, "allocation_factor": share, **product} for code, share in shares.items()}
    )
    assert seen()[0] == {0: 3, 1: 6}
    replace_bytes(pickle.dumps(0.75, 2)[2:-1], pickle.dumps(0.375, 2)[2:-1], "activitydataset")
    bd.databases.set_dirty("front")
    assert seen()[0] == {0: 1.5, 1: 3}
    save(next(one for one in bd.get_activity(("front", "site")).biosphere() if "timing" in one), timing="pulse(at=2)")
    check({0: 1.5, 2: 3})


def test_only_what_has_changed_is_read_again(read, monkeypatch):
    unpacked, asked = [], []
    unpack, select = compat.processed_entries, blocks.Block.select
    monkeypatch.setattr(compat, "processed_entries", lambda file: unpacked.append(file) or unpack(file))
    monkeypatch.setattr(
        blocks.Block, "select", lambda block, *given: asked.append(block.table) or select(block, *given)
    )
    tc.calculate({MILL: 1})
    assert not unpacked
    assert not asked
    save(link(HOUSE, "mill"), amount=1)
    tc.calculate({HOUSE: 1})
    assert len(unpacked) == 1
    assert set(asked) == {"exchangedataset"}


def test_an_exchange_with_a_pedigree_alone_is_not_unpickled(read):
    before = telling_ids(Documents.current())
    save(link(MILL, "co2"), pedigree={"temporal correlation": 5})
    assert len(before) == 2
    assert telling_ids(Documents.current()) == before


def test_threads_share_what_is_kept_and_leave_no_file_open(read):
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda amount: by_year(tc.calculate({HOUSE: amount})), range(1, 9)))
    assert found == [{year: amount * kg for year, kg in AT_FIRST.items()} for amount in range(1, 9)]
    if Path("/proc/self/fd").is_dir():
        compat.lci.db.close()
        opened = {one.resolve() for one in Path("/proc/self/fd").iterdir()}
        assert not opened & {file().resolve(), compat.arrays_path("back").resolve()}


@pytest.mark.parametrize("life", [None, 60])
def test_a_dropped_result_frees_its_network_without_the_garbage_collector(read, life):
    gc.disable()
    try:
        result = tc.calculate({HOUSE: 1}, life=life)
        assert result._coverage.structure.parts
        network = weakref.ref(result._calculation.network)
        del result
        assert network() is None
    finally:
        gc.enable()


def test_the_garbage_collector_is_left_as_it_was_even_after_an_error(read):
    with pytest.raises(tc.TimecarbonError):
        tc.calculate({("front", "shed"): 1})
    assert gc.isenabled()
    gc.disable()
    try:
        tc.calculate({HOUSE: 1})
        assert not gc.isenabled()
    finally:
        gc.enable()


def test_what_is_kept_is_bounded():
    recent = Recent(room=5, size=len)
    for name in ("aa", "bb", "aa", "cc"):
        recent.get(name, 1, lambda name=name: name)
    assert [recent.latest(name) for name in ("aa", "bb", "cc")] == ["aa", None, "cc"]
    assert recent.get("aa", 2, lambda: "too large") == "too large"
    assert recent.latest("cc") is None
