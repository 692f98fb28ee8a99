"""lipscat-tablegen and lipscat-bench."""

import resource
import signal


def full_disk():
    signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))


def test_tables_are_written_whole_and_verified(tablegen, tmp_path):
    def contents():
        return {path.name: path.read_text() for path in (tmp_path / "t").iterdir()}

    tablegen("--order", 3, "--nodes", "chebyshev", "--output", "t")
    first = contents()
    tablegen(
        "--order",
        3,
        "--nodes",
        "chebyshev",
        "--max-kappa-l",
        8,
        "--output",
        "t",
        status=1,
        preexec_fn=full_disk,
    )
    assert contents() == first
    assert "chebyshev3: ok" in tablegen("--verify", "t").stdout

    numbers, last, end = first["chebyshev3.1.inc"].rsplit(",", 2)
    (tmp_path / "t" / "chebyshev3.1.inc").write_text(f"{numbers},{int(last) + 4},{end}")
    assert "FAILED" in tablegen("--verify", "t", status=1).stdout


def test_tablegen_refuses_bad_requests(tablegen):
    assert "20" in tablegen("--order", 21, "--output", "t", status=2).stderr
    assert (
        "unstable"
        in tablegen("--order", 12, "--nodes", "uniform", "--output", "t", status=2).stderr
    )


def test_the_baseline_reaches_the_known_answer(bench):
    row = bench("speed", "gaussian", "--repeats", 1).stdout.splitlines()[-2].split("|")
    assert float(row[4].split(",")[-1]) <= 1e-6


def test_the_papers_scheme_converges_on_its_first_grids(bench):
    rows = [line.split("|") for line in bench("paper", "uniform").stdout.splitlines()[-3:]]
    assert [int(row[1]) for row in rows] == [256, 1024, 4096]
    assert all(float(row[4]) < float(row[2]) for row in rows)  # than the paper's printed error
