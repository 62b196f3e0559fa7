"""The engine's process. apps/python/channel.ts describes what passes through its pipes.

Threads do all the reading and writing, so that Ctrl-C in the caller can never cut a message in two.
"""

from __future__ import annotations

import codecs
import collections
import contextlib
import itertools
import json
import os
import queue
import signal
import subprocess
import sys
import threading
from typing import IO, Any

from ._node import node_command

Event = dict[str, Any]

SECONDS_TO_CLOSE = 3
PIPE_BYTES = 2**20
LAST_WORDS = 2000


class Engine:
    def __init__(self, scratch: str) -> None:
        self.owner = os.getpid()
        self.has_ended = False
        #: Notes that came after their job was over.
        self.late_notes: collections.deque[Event] = collections.deque()
        self._numbers = itertools.count()
        self._inboxes: dict[int, queue.SimpleQueue[Event]] = {}
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._printed = ""
        self._ending: Event | None = None
        self._process = subprocess.Popen(
            [*node_command("launch.cjs", "apps/python/engine.entry.js"), str(self.owner), scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            # Whatever a killed engine leaves then goes with the scratch folder.
            env={**os.environ, "TMPDIR": scratch, "TEMP": scratch},
            # A terminal sends Ctrl-C to the whole group, and it is meant for the job alone.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._printer = _start(self._copy_prints, self._process.stderr)
        _start(self._write_requests, self._process.stdin)
        _start(self._read_events, self._process.stdout)

    def begin(self, request: Event) -> tuple[int, queue.SimpleQueue[Event]]:
        """Starts a job. Its events come to the queue, and the last is of the kind `done` or `error`."""
        job = next(self._numbers)
        inbox = self._inboxes[job] = queue.SimpleQueue()
        self.send({**request, "job": job, "folder": os.getcwd()})
        if self._ending:
            inbox.put(self._ending)
        return job, inbox

    def send(self, request: Event) -> None:
        self._outbox.put(json.dumps(request, allow_nan=False).encode() + b"\n")

    def close(self) -> None:
        self._ending = self._ending or _failure("The graph was closed while this job ran.", "closed")
        self.send({"op": "close"})
        try:
            # Its prints end when it does, and waiting for that does not poll.
            if threading.current_thread() is not self._printer:
                self._printer.join(SECONDS_TO_CLOSE)
        finally:
            self.kill()

    def kill(self) -> None:
        """Ends the process and its executors."""
        self.has_ended = True
        self._ending = self._ending or _failure("The engine was ended to stop another job. Run this again.", "stopped")
        if self._process.returncode is None:
            with contextlib.suppress(OSError):
                if sys.platform == "win32":
                    self._process.kill()
                else:
                    os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        self._outbox.put(None)

    def _write_requests(self, pipe: IO[bytes]) -> None:
        with contextlib.suppress(OSError), pipe:
            while line := self._outbox.get():
                pipe.write(line)
                pipe.flush()

    def _read_events(self, pipe: IO[bytes]) -> None:
        _widen(pipe)
        with contextlib.suppress(ValueError, LookupError, TypeError), pipe:
            for line in pipe:
                event = json.loads(line)
                if event["kind"] == "data":
                    event["bytes"] = pipe.read(event["length"])
                if inbox := self._inboxes.get(event["job"]):
                    # Closing stops the jobs that still run, and they say only that they were stopped.
                    inbox.put(self._ending if self._ending and event["kind"] == "error" else event)
                elif event["kind"] == "note":
                    self.late_notes.append(event)
                if event["kind"] in ("done", "error"):
                    self._inboxes.pop(event["job"], None)
        self.has_ended = True
        if not self._ending:
            self._printer.join(1)
            text = "The engine stopped unexpectedly. If memory ran out, pass a lower limit, such as memory='2G'."
            self._ending = _failure(f"{text}\n{self._printed}".strip(), "engine-stopped")
            self.kill()
        for inbox in list(self._inboxes.values()):
            inbox.put(self._ending)

    def _copy_prints(self, pipe: IO[bytes]) -> None:
        """A notebook shows what is written to `sys.stderr`, and not what a child writes to its descriptor."""
        decoder = codecs.getincrementaldecoder("utf-8")("replace")
        with pipe:
            while data := os.read(pipe.fileno(), 2**16):
                text = decoder.decode(data)
                self._printed = (self._printed + text)[-LAST_WORDS:]
                with contextlib.suppress(OSError, ValueError, AttributeError):
                    sys.stderr.write(text)


def _start(work: Any, pipe: IO[bytes] | None) -> threading.Thread:
    thread = threading.Thread(target=work, args=(pipe,), name="vicinity", daemon=True)
    thread.start()
    return thread


def _widen(pipe: IO[bytes]) -> None:
    """With the usual 64 KB, the two processes would take turns many times for each batch."""
    if sys.platform == "linux":
        import fcntl

        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, fcntl.F_SETPIPE_SZ, PIPE_BYTES)


def _failure(text: str, code: str) -> Event:
    return {"kind": "error", "text": text, "code": code, "remedies": []}
