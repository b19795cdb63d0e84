"""Encryption for the Jupyter kernel that Quarto starts, which otherwise talks in plain text over loopback."""

from typing import Any

import zmq
from jupyter_client.provisioning.local_provisioner import LocalProvisioner


class Encrypted(LocalProvisioner):
    """Jupyter finds this by its entry point. A kernel or a client too old to encrypt is left as it is."""

    async def pre_launch(self, **kwargs: Any) -> dict[str, Any]:
        manager = self.parent
        if manager is not None and manager.has_trait("transport_encryption") and zmq.has("curve"):
            manager.set_trait("transport_encryption", "auto")
        return await super().pre_launch(**kwargs)
