from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import Empty

from kombu import Connection

from simulations.jobs.transport import FolderTransport


def channel(folder):
    return Connection(transport=FolderTransport, transport_options={"folder": folder}).channel()


def drain(folder):
    reader, taken = channel(folder), []
    with suppress(Empty):
        while True:
            taken.append(reader._get("quick")["number"])
    return taken


def test_each_message_reaches_one_reader_in_order_and_a_damaged_one_is_skipped(tmp_path):
    writer = channel(tmp_path)
    for number in range(100):
        writer._put("quick", {"number": number})
    (tmp_path / "quick" / "0-emptied.json").touch()
    with ThreadPoolExecutor(3) as readers:
        shares = list(readers.map(drain, [tmp_path] * 3))
    assert sorted(number for share in shares for number in share) == list(range(100))
    assert all(share == sorted(share) for share in shares)
    assert not list((tmp_path / "quick").iterdir())
