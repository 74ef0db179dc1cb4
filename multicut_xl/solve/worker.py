"""A child process: orders on standard input, messages on standard output."""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import threading
from typing import Any

import numpy.random  # noqa: F401  # See `main`.

from multicut_xl.solve.model.bound import area_prices, lower_bound
from multicut_xl.solve.model.objective import Model
from multicut_xl.solve.team import Message, Team


def main() -> None:
    # CBC prints to standard output whatever it is told, so the messages get a copy of their own. So do the orders: on
    # Windows, loading a library blocks while another thread reads the real standard input.
    inward, outward = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    orders: queue.SimpleQueue[Message] = queue.SimpleQueue()

    def send(kind: str, content: object) -> None:
        pickle.dump((kind, content), outward)
        outward.flush()

    def listen() -> None:
        with contextlib.suppress(Exception):
            while True:
                orders.put(pickle.load(inward))
        os._exit(1)  # The parent has gone.

    kind, content = pickle.load(inward)
    try:
        if kind == "solve":
            model = Model.of(*content[:2])
            send("bound", bound := lower_bound(model, area_prices(model)))
        # After the first bound, as the solver's library may fail to load.
        from multicut_xl.solve.promising.rounds import search_for
        from multicut_xl.solve.search import replanning

        threading.Thread(target=listen, daemon=True).start()
        if kind == "solve":
            search_for(model, bound, send, helped=True).run(*content[2:])
        elif kind == "replan":
            send("result", replanning.replan_all(Team(helped=True), *content))
        else:
            work: Any = content
            while True:
                kind, content = orders.get()
                if kind == "work":
                    work = content
                else:
                    send("result", work(content))
    except Exception as error:
        send("end", f"{type(error).__name__}: {error}")
    else:
        send("end", "")


if __name__ == "__main__":
    main()
