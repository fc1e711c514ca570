"""Holds the Python package against the program, whose path is in HARTWAVE."""

import contextlib
import io
import json
import locale
import os
import subprocess
import sys
import tempfile
import unittest.mock
import wave
from pathlib import Path

import hartwave
import numpy

CAPTURES = sorted((Path(__file__).parents[3] / "captures").glob("*.wav"))
REQUEST = "0280000082"


def program(*arguments):
    return subprocess.check_output([os.environ["HARTWAVE"], *map(str, arguments)])


def events_of(*arguments):
    return [json.loads(line) for line in program(*arguments, "--format", "json").splitlines()]


def samples_in(path):
    with wave.open(str(path)) as file:
        samples = numpy.frombuffer(file.readframes(file.getnframes()), {1: "u1", 2: "<i2"}[file.getsampwidth()])
        return samples.reshape(-1, file.getnchannels()), file.getframerate()


class Listening(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def test_files_arrays_and_blocks_give_the_programs_events(self):
        self.assertGreater(len(CAPTURES), 3)
        for capture in CAPTURES:
            with self.subTest(capture.name):
                expected = events_of("decode", capture)
                samples, rate = samples_in(capture)
                self.assertEqual(hartwave.decode(capture), expected)
                self.assertEqual(hartwave.decode(samples, rate=rate), expected)
                with hartwave.Analyser(rate, samples.shape[1]) as analyser:
                    events = [event for block in numpy.array_split(samples, 97) for event in analyser.push(block)]
                    self.assertEqual(events + analyser.finish(), expected)

    def test_options_are_the_programs_flags(self):
        events = hartwave.decode(CAPTURES[0], command=[0, 3], kind="reply", full_scale=2.5)
        self.assertIn("level_mvpp", events[0]["signal"])
        self.assertEqual(events, events_of("decode", CAPTURES[0], "--command=0,3", "--kind=reply", "--full-scale=2.5"))

    def test_a_file_that_is_cut_short_gives_a_remark(self):
        (self.folder / "cut.wav").write_bytes(CAPTURES[0].read_bytes()[:30000])
        with self.assertWarnsRegex(hartwave.Remark, "cut.wav") as warned:
            self.assertTrue(hartwave.decode(self.folder / "cut.wav"))
        self.assertEqual(warned.filename, __file__)

    def test_samples_that_are_no_numbers_give_a_remark(self):
        with self.assertWarnsRegex(hartwave.Remark, "NaN"):
            hartwave.decode(numpy.full(9000, numpy.nan), 8000)

    def test_a_locale_with_decimal_commas_changes_nothing(self):
        expected = hartwave.decode(CAPTURES[0], full_scale=2.5)
        subprocess.check_call(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", self.folder / "de_DE"])
        self.enterContext(unittest.mock.patch.dict(os.environ, LOCPATH=str(self.folder)))
        self.addCleanup(locale.setlocale, locale.LC_ALL, locale.setlocale(locale.LC_ALL))
        locale.setlocale(locale.LC_ALL, "de_DE")
        self.assertEqual(hartwave.decode(CAPTURES[0], full_scale=2.5), expected)

    def test_a_capture_that_breaks_off_keeps_its_events(self):
        (self.folder / "cut.pcap").write_bytes(program("decode", CAPTURES[0], "--pcap", "-")[:-5])
        with self.assertRaisesRegex(hartwave.Error, "cannot read all") as raised:
            hartwave.decode(self.folder / "cut.pcap")
        self.assertGreater(len(raised.exception.events), 5)

    def test_bad_input_names_its_cause(self):
        for cause, arguments in {"No such file": ["none.wav"], "sample rate": [numpy.zeros(9)],
                                 "int64": [numpy.arange(9), 8000], "channels": [numpy.zeros((2, 8000)), 8000],
                                 "whole number": [numpy.zeros(9), 8000.5], "NUL": ["a\0b"]}.items():
            with self.assertRaisesRegex(hartwave.Error, cause):
                hartwave.decode(*arguments)

    def test_explain_takes_hex_bytes_and_lists(self):
        self.assertEqual(hartwave.explain(REQUEST), events_of("explain", REQUEST))
        self.assertEqual(hartwave.explain([bytes.fromhex(REQUEST), REQUEST]), events_of("explain", REQUEST, REQUEST))

    def test_encode_gives_the_programs_samples(self):
        program("encode", REQUEST, "-o", self.folder / "a.wav", "--rate=8000", "--ebn0=20", "--jitter=9", "--level=-20")
        samples = hartwave.encode(REQUEST, rate=8000, ebn0=20, jitter=9, level=-20)
        numpy.testing.assert_allclose(samples, samples_in(self.folder / "a.wav")[0][:, 0] / 32768, atol=1e-4)


class Talking(unittest.TestCase):
    def test_scan_and_read_give_the_programs_events(self):
        self.assertEqual(hartwave.Master("sim").scan(), events_of("scan", "--loop=sim"))
        self.assertEqual(hartwave.Master("sim").read(2), events_of("read", "--loop=sim", "--address=2"))

    def test_a_number_too_large_for_c_is_refused(self):
        with self.assertRaisesRegex(hartwave.Error, "whole number"):
            hartwave.Master("sim").scan(2**32)

    def test_only_true_allows_a_write(self):
        with self.assertRaisesRegex(hartwave.Error, "takes no value"):
            hartwave.Master("sim:sd-1", allow_writes="no")
        with hartwave.Master("sim:sd-1") as master:
            for command, fields in ((6, {"polling_address": 3}), (222, None)):
                with self.assertRaises(hartwave.WriteNotAllowed):
                    master.send(command, fields)
            self.assertEqual(master.send("read-primary-variable")["fields"]["pv"]["unit"], "%LEL")
        with hartwave.Master("sim:sd-1", allow_writes=True) as master:
            master.send(6, {"polling_address": 3})
            self.assertEqual(master.poll(3)[0]["command"], 3)

    def test_a_refusal_comes_with_its_reply(self):
        with self.assertRaises(hartwave.DeviceError) as raised:
            hartwave.Master("sim:sd-1", allow_writes=True).send(222)
        self.assertEqual(raised.exception.events[0]["response_code"], 64)


class Laboratory(unittest.TestCase):
    BITS = numpy.random.default_rng(1).integers(0, 2, 500)

    def test_bits_come_back_with_the_signals_that_gave_them(self):
        samples = hartwave.modulate(self.BITS, 44100, ebn0=20)
        self.assertEqual(len(samples), 500 * 44100 // 1200)
        for receiver in ("textbook", "full"):
            stages = hartwave.demodulate(samples, 44100, receiver=receiver, timing="known")
            numpy.testing.assert_array_equal(stages.bits, self.BITS)
            numpy.testing.assert_array_equal(numpy.interp(stages.bit_times, stages.times, stages.discriminator) > 0,
                                             self.BITS)
            sent = numpy.interp(stages.filtered_times, numpy.arange(len(samples)) / 44100,
                                hartwave.modulate(self.BITS, 44100))
            self.assertGreater(numpy.corrcoef(sent, stages.filtered)[0, 1], 0.98)

    def test_bad_input_is_refused_and_empty_input_is_empty(self):
        for bad in ([0, 2], [[0, 1]], "01x", [0.5]):
            self.assertRaisesRegex(hartwave.Error, "zeros and ones", hartwave.modulate, bad)
        self.assertRaisesRegex(hartwave.Error, "full.textbook", hartwave.demodulate, [0.0], receiver="best")
        self.assertRaisesRegex(hartwave.Error, "one channel", hartwave.demodulate, numpy.zeros((9, 2)))
        self.assertEqual(len(hartwave.demodulate(hartwave.modulate([]), timing="known").bits), 0)

    def test_the_answers_to_the_exercises_run(self):
        for script in sorted((CAPTURES[0].parents[1] / "docs/example").glob("lab_*.py")):
            with tempfile.TemporaryDirectory() as folder:
                subprocess.run([sys.executable, "-B", script, folder + "/out.png"], check=True)
                self.assertGreater(os.path.getsize(folder + "/out.png"), 10_000)


class Manual(unittest.TestCase):
    def test_the_first_example_runs(self):
        root = CAPTURES[0].parents[1]
        example = (root / "docs/library.md").read_text(encoding="utf-8").split("```python")[1].split("```")[0]
        with contextlib.chdir(root), contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(example, {})
        self.assertEqual(printed.getvalue().splitlines()[-2:], ["ok", "{'value': 0.0, 'unit': '%LEL'}"])


unittest.main()
