"""What a power cut, a full disk or a careless hand does to a file."""


def cut(path):
    content = path.read_bytes()
    # After a line, if there is one, since that is hardest to notice.
    path.write_bytes(content[: content.rfind(b"\n", 0, len(content) // 2) + 1 or len(content) // 2])


def emptied(path):
    path.write_bytes(b"")


def removed(path):
    path.unlink()


HARMS = (cut, emptied, removed)
