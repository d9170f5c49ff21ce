"""JupyterLab's line from a kernel to the browser, set up so that sliders answer at once."""

from __future__ import annotations

from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection


class PromptConnection(ZMQChannelsWebsocketConnection):
    """A connection that sends each message as soon as it has it.

    By default TCP holds a small message back until the one before has been acknowledged. The
    kernel sends "busy" and then the new frame, so each frame would wait some 40 ms.
    """

    def connect(self) -> Any:
        self.websocket_handler.set_nodelay(True)
        return super().connect()
