import pytest

from support.greetings import talking
from tandelta.bench import InstrumentError
from tandelta.bench.drivers import ESP300, Zaber
from tandelta.models.errors import InputError

NO_ERROR = ("TB?", "0, 451322, NO ERROR DETECTED")


def test_esp300_in_inches_clears_old_errors_homes_and_moves():
    with talking(
        ESP300,
        *["2ST", ("2MD?", "0"), ("2MD?", "1"), ("TE?", "108"), ("TE?", "0")],
        *["2MO", NO_ERROR, ("2MO?", "1")],
        *["2OR1", ("2MD?", "1"), ("2SN?", "4"), ("2TP", "0.00000"), NO_ERROR],
        *[("2SL?", "-1.0"), ("2SR?", "1.0"), ("2ID?", "Unknown"), ("2VA?", "0.1")],
        *["2PA0.5000000", ("2MD?", "0"), ("2MD?", "1"), ("2TP", "0.50001"), NO_ERROR],
        axis=2,
        home=True,
    ) as carriage:
        assert carriage.prepare()["limits_m"] == [-0.0254, 0.0254]
        assert carriage.move(12.7e-3) == pytest.approx(12.700254e-3)


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ([("1MD?", "1"), ("1TP", "0.90000"), NO_ERROR], "stopped at 0.9000 mm"),
        ([("1MD?", "1"), ("1TP", "1.00000"), ("TB?", "104, 9, POSITIVE HARDWARE LIMIT")], "104"),
        ([("1MD?", "E104")], "E104 unasked"),
        ([("1MD?", "0")], "still moves"),
    ],
)
def test_an_esp300_move_that_goes_wrong_gives_no_position(ending, cause):
    with (
        talking(ESP300, ("1SN?", "2"), "1PA1.0000000", *ending, move_timeout=1e-9) as carriage,
        pytest.raises(InstrumentError, match=cause),
    ):
        carriage.move(1e-3)


def test_a_rotation_stage_is_refused():
    with talking(ESP300, ("1SN?", "7")) as carriage, pytest.raises(InstrumentError, match="unit"):
        carriage.check(0, 1e-3)


MOVE = [
    ("/1 1 4 move abs 10000", "@01 1 04 OK BUSY -- 0"),
    ("/1 1 5", "!01 1 IDLE --\r\n#01 0 note\r\n@01 1 05 OK IDLE -- 0"),
]


def test_zaber_skips_alerts_and_accepts_a_checksum():
    body = "01 1 06 OK IDLE -- 10001"
    reply = f"@{body}:{-sum(body.encode()) % 256:02X}"
    with talking(Zaber, *MOVE, ("/1 1 6 get pos", reply)) as carriage:
        assert carriage.move(1e-3) == pytest.approx(1.0001e-3)


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ("@01 1 05 OK IDLE -- 10000", "makes no sense"),
        ("@02 1 06 OK IDLE -- 10000", "makes no sense"),
        ("@01 1 06 OK IDLE -- 10000:00", "checksum"),
        ("@01 1 06 OK IDLE WS 10000", "stalled and recovered"),
        ("@01 1 06 OK IDLE FQ 10000", "FQ"),
    ],
)
def test_zaber_trusts_only_its_own_clean_reply(reply, cause):
    with (
        talking(Zaber, *MOVE, ("/1 1 6 get pos", reply)) as carriage,
        pytest.raises(InstrumentError, match=cause),
    ):
        carriage.move(1e-3)


def test_zaber_limits():
    with (
        talking(
            Zaber,
            ("/1 1 4 get limit.min", "@01 1 04 OK IDLE WR 0"),
            ("/1 1 5 get limit.max", "@01 1 05 OK IDLE WR 250000"),
        ) as carriage,
        pytest.raises(InputError, match="0 and 25 mm"),
    ):
        carriage.check(0, 0.03)


def test_zaber_homes_again_after_a_lost_reply_but_not_after_a_stall():
    def said(number, command, flag="WR", data=0):
        return f"/1 1 {number} {command}".rstrip(), f"@01 1 {number:02} OK IDLE {flag} {data}"

    def stopping(first):
        return [said(first, "stop"), said(first + 1, "")]

    script = [*stopping(4), said(6, "warnings clear"), said(7, "home"), ("/1 1 8", "?")]
    script += [*stopping(9), said(11, "get pos"), said(12, "warnings clear"), said(13, "home")]
    script += [("/1 1 14", "?"), *stopping(15), said(17, "get pos", "FS")]
    with talking(Zaber, *script, home=True) as carriage:
        for cause in ("makes no sense", "makes no sense", "stalled"):
            carriage.link.connect()
            with pytest.raises(InstrumentError, match=cause):
                carriage.prepare()
