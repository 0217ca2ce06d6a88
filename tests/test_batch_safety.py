import errno
import gzip
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from samples import long_rows, read_csv, tab_rows, towns, write_csv

from pywoods import limits
from pywoods.files import csv_writing

posix_only = pytest.mark.skipif(sys.platform != "linux", reason="uses Linux's resource limits")


def files_in(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture
def many(cli):
    write_csv("in.csv", long_rows(towns([f"a{i}" for i in range(600)], (2000, 2005, 2010))))
    cli("run", "in.csv", "-o", "one")
    return files_in("one")


def test_jobs_give_identical_files(cli, many):
    cli("run", "in.csv", "-o", "two", "--jobs", 2)
    assert files_in("two") == many


def test_a_dask_cluster_gives_identical_files(cli, many):
    from distributed import LocalCluster

    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        cli("run", "in.csv", "-o", "two", "--scheduler", cluster.scheduler_address)
        assert (
            sum(
                cluster.scheduler.task_prefixes[name].state_counts["memory"]
                for name in cluster.scheduler.task_prefixes
            )
            > 3
        )
    assert files_in("two") == many


@pytest.fixture
def earlier(cli):
    cli("run", write_csv("in.csv", long_rows(towns())), "-o", "out")
    cli("run", "in.csv", "-o", "out/book.xlsx")
    return files_in("out")


def capped(limit, size, *arguments):
    code = f"import resource; resource.setrlimit(resource.{limit}, ({size}, {size}));"
    code += "resource.setrlimit(resource.RLIMIT_CPU, (30, 30));"
    code += "import os; os.environ['OPENBLAS_NUM_THREADS'] = '1';"
    code += "from pywoods.hosts.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False), done.stderr
    return done.stderr


@posix_only
@pytest.mark.parametrize("output", ["out", "out/book.xlsx"])
def test_a_full_disk_loses_nothing(earlier, output):
    assert "Free some space" in capped(
        "RLIMIT_FSIZE", 9000, "run", "in.csv", "--to", "2050", "-o", output
    )
    assert files_in("out") == earlier


def test_an_interrupted_run_loses_nothing(cli, earlier, monkeypatch):
    def interrupt(block):
        raise KeyboardInterrupt

    monkeypatch.setattr(csv_writing, "_lines", interrupt)
    cli("run", "in.csv", "--to", 2050, "-o", "out", status=130)
    assert files_in("out") == earlier


def test_one_locked_file_leaves_the_whole_set_as_it_was(cli, earlier, monkeypatch):
    replace = Path.replace

    def locked(source, target):
        if source.name == "components.csv":
            raise PermissionError(errno.EACCES, "in use by another program")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    assert "Close it" in cli("run", "in.csv", "--to", 2050, "-o", "out", status=1)
    assert files_in("out") == earlier


@posix_only
def test_past_a_limit_is_refused_within_a_gigabyte_and_half_a_minute(cli):
    with Path("huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with gzip.open("areas.csv.gz", "wt") as file:
        file.write("area,year,sex,age,population\n")
        file.writelines(
            f"a{i},2000,{'MF'[i % 2]},{5 * (i % 18)},1\n" for i in range(limits.AREAS + 1)
        )
    cli("new", "book.xlsx", "--from", write_csv("in.csv", long_rows(towns())))
    for name in ("bomb.xlsx", "far.xlsx"):
        with zipfile.ZipFile("book.xlsx") as book, zipfile.ZipFile(name, "w") as out:
            stray = b'<row r="1000000"><c r="XFD1000000"><v>1</v></c></row></sheetData>'
            for part in book.namelist():
                out.writestr(part, book.read(part).replace(b"</sheetData>", stray))
            if name == "bomb.xlsx":
                out.filelist[0].file_size = limits.UNPACKED_BYTES + 1
    for arguments in (
        ["huge.csv"],
        ["areas.csv.gz"],
        ["bomb.xlsx"],
        ["far.xlsx"],
        ["in.csv", "--to", "9000"],
    ):
        assert "limit" in capped("RLIMIT_AS", 1024**3, "run", *arguments)


def test_a_table_too_long_for_a_tab_goes_whole_to_csv(cli, monkeypatch):
    monkeypatch.setattr(limits, "SHEET_ROWS", 115)
    assert "too long for a tab" in cli(
        "run", write_csv("in.csv", long_rows(towns())), "-o", "out.xlsx"
    )
    assert "CSV files" in tab_rows("out.xlsx", "Projection")[-1][0]
    assert len(read_csv("out-csv/projection.csv")) == 3 * 5 * 36
