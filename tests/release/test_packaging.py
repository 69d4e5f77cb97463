import tempfile
import unittest
from pathlib import Path

import hatch_build
import notices


class WheelTag(unittest.TestCase):
    def test_macos_from_11_on_has_a_minor_version_of_0(self):
        for arguments, tag in [
            (("macosx-14.2-arm64", "arm64", ""), "macosx_11_0_arm64"),
            (("macosx-14.2-arm64", "arm64", "14.2"), "macosx_14_0_arm64"),
            (("macosx-15-x86_64", "x86_64", "15"), "macosx_15_0_x86_64"),
            (("macosx-10.9-universal2", "x86_64", ""), "macosx_10_12_x86_64"),
            (("macosx-10.9-universal2", "x86_64", "10.15.7"), "macosx_10_15_x86_64"),
            (("macosx-10.9-universal2", "arm64", "10.9"), "macosx_11_0_arm64"),
            (("linux-x86_64", "x86_64", ""), "linux_x86_64"),
            (("win-amd64", "AMD64", ""), "win_amd64"),
        ]:
            self.assertEqual(hatch_build.platform_tag(*arguments), tag)


class Notices(unittest.TestCase):
    def texts(self, licence, files):
        with tempfile.TemporaryDirectory() as folder:
            for name in files:
                Path(folder, name).write_text(f"{name}: Permission is hereby granted" if "MIT" in name else name)
            crate = {"name": "a", "license": licence, "authors": ["A <a@localhost>"], "manifest_path": f"{folder}/x"}
            return [text.splitlines()[0].split(":")[0] for text in notices.texts(crate)]

    def test_one_licence_of_a_choice_is_kept_with_every_other_notice(self):
        files = ["LICENSE-APACHE", "LICENSE-MIT", "NOTICE", "README"]
        self.assertEqual(self.texts("Apache-2.0 OR MIT", files), ["LICENSE-MIT", "NOTICE"])

    def test_a_licence_that_only_the_manifest_names_is_written_out(self):
        self.assertEqual(self.texts("MIT", ["COPYING.OTHER"]), ["Copyright (c) A", "COPYING.OTHER"])

    def test_an_unknown_or_missing_licence_is_refused(self):
        for licence in ["GPL-3.0-only", "(MIT OR Apache-2.0) AND Unicode-3.0", None, "Apache-2.0"]:
            with self.assertRaises(SystemExit):
                self.texts(licence, [])
