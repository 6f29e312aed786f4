"""The address at which phones in the same room can reach this machine."""

import ipaddress
import re
from collections.abc import Iterable

import ifaddr

# Containers, virtual machines and VPNs. Windows names an adapter by its driver.
_VIRTUAL = re.compile(
    r"^(docker|br-|vir|veth|vmnet|vbox|tun|tap|utun|wg|zt|ppp)"
    r"|virtual|vethernet|hyper-v|wsl|vpn|tunnel|wintun|wireguard|tailscale|zerotier|anyconnect",
    re.IGNORECASE,
)


def lan_address() -> str | None:
    adapters = ifaddr.get_adapters()
    return likeliest(
        (name, ip.ip)
        for adapter in adapters
        for ip in adapter.ips
        if isinstance(ip.ip, str)
        for name in [f"{adapter.nice_name} {ip.nice_name}"]
    )


def likeliest(addresses: Iterable[tuple[str, str]]) -> str | None:
    """From adapters' names and their IPv4 addresses. Home and hall networks come first."""
    parsed = ((name, ipaddress.IPv4Address(text)) for name, text in addresses)
    ranked = (
        (bool(_VIRTUAL.search(name)), not ip.is_private, ip.packed[0] == 172, n, str(ip))
        for n, (name, ip) in enumerate(parsed)
        if not (ip.is_loopback or ip.is_link_local)
    )
    return min(ranked, default=(None,))[-1]
