"""What a real program wrote passes under its own extension, and under no other."""

import io
import random
import shutil
import subprocess

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from PIL import Image

from ..conftest import faults

SOUND, FILM = "-map 0", "-map 0 -map 1"
# Each file's options, and the other extensions that programs give to the same content.
RECORDINGS = {
    "tagged.mp3": (SOUND, ""),
    "bare.mp3": (f"{SOUND} -id3v2_version 0 -b:a 320k", ""),
    "slow.mp3": (f"{SOUND} -id3v2_version 0 -ar 8000", ""),
    "a.aac": (SOUND, ""),
    "tagged.aac": (f"{SOUND} -write_id3v2 1", ""),
    "a.m4a": (SOUND, ""),
    "isom.m4a": (f"{SOUND} -f mp4", "mp4"),
    "a.opus": (SOUND, "ogg"),
    "a.ogg": (SOUND, ""),
    "a.flac": (SOUND, ""),
    "a.wav": (SOUND, ""),
    "a.aiff": (SOUND, ""),
    "a.wma": (SOUND, ""),
    "a.mp4": (FILM, ""),
    "fragments.mp4": (f"{FILM} -movflags frag_keyframe+empty_moov+default_base_moof", ""),
    "a.mov": (FILM, ""),
    "a.3gp": ("-map 1", ""),
    "a.webm": (FILM, ""),
    "a.mkv": (FILM, ""),
    "a.avi": (FILM, ""),
    "a.ogv": (FILM, "ogg"),
    "a.wmv": (FILM, ""),
}
DOCUMENTS = {
    "text": "doc docx odt pdf",
    "spreadsheet": "xls xlsx ods",
    "presentation": "ppt pptx odp",
}
TYPES = {name.partition(".")[2] for name in RECORDINGS}
TYPES |= {*" ".join(DOCUMENTS.values()).split(), "heic", "avif", "png", "jpeg", "csv"}
FLAT = """<?xml version="1.0"?>
<office:document
xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0" office:version="1.2"
office:mimetype="application/vnd.oasis.opendocument.{0}">
<office:body><office:{0}/></office:body></office:document>"""


def passes_as(content):
    uploads = {name: SimpleUploadedFile(f"a.{name}", content) for name in TYPES}
    return {name for name in TYPES if not faults(uploads[name], f"file|types:{name}")}


def survives_damage(content, name):
    """Damage may go unseen, but never raises."""
    chance = random.Random(0)
    for _ in range(50):
        damaged = bytearray(content[: chance.choice([len(content), chance.randrange(1, 600)])])
        for _ in range(8):
            damaged[chance.randrange(min(len(damaged), 100))] = chance.choice([0, 1, 127, 255])
        found = faults(SimpleUploadedFile(f"a.{name}", bytes(damaged)), f"file|types:{name}")
        assert [rule for _, rule in found] in ([], ["file_type"])


@pytest.mark.skipif(not shutil.which("ffmpeg"), reason="needs ffmpeg")
def test_what_ffmpeg_writes(tmp_path):
    command = "ffmpeg -nostdin -v error -f lavfi -i sine=duration=0.3"
    command += " -f lavfi -i testsrc=size=176x144:rate=10:duration=0.3"
    command += "".join(f" {options} {name}" for name, (options, _) in RECORDINGS.items())
    subprocess.run(command.split(), cwd=tmp_path, check=True, timeout=120)
    for name, (_, others) in RECORDINGS.items():
        content, own = (tmp_path / name).read_bytes(), name.partition(".")[2]
        assert passes_as(content) == {own, *others.split()}, name
        survives_damage(content, own)


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_what_libreoffice_writes(tmp_path):
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    for (kind, names), flat in zip(DOCUMENTS.items(), ("fodt", "fods", "fodp"), strict=True):
        (tmp_path / f"a.{flat}").write_text(FLAT.format(kind))
        for name in names.split():
            command = ["soffice", profile, "--headless", "--convert-to", name, f"a.{flat}"]
            subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=180)
            content = (tmp_path / f"a.{name}").read_bytes()
            assert passes_as(content) == {name}
            survives_damage(content, name)
            if name in ("doc", "xls", "ppt"):  # With the minor version that Microsoft writes.
                assert passes_as(content[:24] + b"\x3e" + content[25:]) == {name}
                # One that also holds an encrypted package is a newer format with a password.
                names_of_streams = ("\x05SummaryInformation", "EncryptedPackage\0\0\0")
                old, new = (each.encode("utf-16-le") for each in names_of_streams)
                assert passes_as(content.replace(old, new)) == set()


def test_what_pillow_heif_writes():
    pillow_heif = pytest.importorskip("pillow_heif")
    saved = io.BytesIO()
    pillow_heif.from_pillow(Image.effect_noise((128, 96), 50).convert("RGB")).save(saved)
    photo = saved.getvalue()
    assert passes_as(photo) == {"heic"}
    upload = SimpleUploadedFile("IMG_1.JPG", photo)
    assert faults(upload, "image|min_size:128x96|max_size:128x96") == []
    assert upload.name == "IMG_1.heic"
    cut_off = SimpleUploadedFile("a.heic", photo[:-50])
    assert [rule for _, rule in faults(cut_off, "image")] == ["image"]
