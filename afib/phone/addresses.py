"""This computer's addresses, with the one that a phone most likely reaches first. Nothing is sent to find them."""

import ipaddress
import re
import socket
from dataclasses import dataclass
from enum import Enum
from typing import Any

DOUBTFUL_ADDRESS_ADVICE = (
    "Phones are unlikely to reach this address. Use the address of the phones' Wi-Fi, and join that Wi-Fi if needed."
)


class Kind(Enum):
    """What an adapter leads to, from the most to the least likely to hold the phones."""

    WIFI = "Wi-Fi"
    LOCAL = "local network"  # wired, or a name that does not tell wired from Wi-Fi
    UNKNOWN = "other network"
    VPN = "VPN"
    VIRTUAL = "virtual machine or container"
    UNCONFIGURED = "no network found"  # 169.254.x.x, which an adapter takes when no router answers


# Adapters' names on Linux and macOS, and then on Windows. The first match counts, whatever the case.
_NAME_PATTERNS = {
    Kind.VPN: (
        r"^(u?tun|tap|wg|ppp|ipsec|zt|feth|gpd|cscotun|ham\d)"
        r"|vpn|wireguard|wintun|tailscale|zerotier|nordlynx|mullvad|proton|warp|hamachi|anyconnect|forti|zscaler"
    ),
    Kind.VIRTUAL: (
        r"^(docker|podman|br-|veth|virbr|lx[cd]br|incusbr|mpqemubr|cni|flannel|cali|vboxnet|vmenet|vnic|bridge\d{3})"
        r"|vmnet|vmware|virtualbox|hyper-v|loopback"
    ),
    Kind.WIFI: r"^wl|wi-?fi|wireless",
    Kind.LOCAL: r"^(en|eth|em\d|usb|bond|br\d|bridge\d)|local area connection",
}
# Hyper-V moves the computer's own address to a switch of this name.
_EXTERNAL_SWITCH_PATTERN = r"^vethernet.*extern"
# Windows calls many such adapters just "Ethernet 2". The start of their hardware address tells them apart.
_HARDWARE_PREFIXES = {
    Kind.VPN: ("00:ff:", "00:05:9a:", "02:50:41:", "00:09:0f:"),  # OpenVPN's TAP, Cisco, GlobalProtect, Fortinet
    Kind.VIRTUAL: ("0a:00:27:", "00:50:56:c0:"),  # the host's side of VirtualBox and of VMware
}
_SINGLE_HOST_NETMASK = "255.255.255.255"  # a tunnel has no neighbours


@dataclass(frozen=True)
class Address:
    host: str
    adapter: str
    kind: Kind

    @property
    def label(self) -> str:
        is_named_by_kind = self.adapter == self.kind.value
        return (
            f"{self.host} ({self.adapter})" if is_named_by_kind else f"{self.host} ({self.kind.value}, {self.adapter})"
        )

    @property
    def is_doubtful(self) -> bool:
        """Whether phones are unlikely to reach it."""
        return self.kind in (Kind.VPN, Kind.VIRTUAL, Kind.UNCONFIGURED)


def list_addresses() -> list[Address]:
    """Return the IPv4 addresses of the adapters that are up, the best first."""
    import psutil  # the first screen imports this module, and needs no addresses

    down_adapters = {adapter for adapter, status in psutil.net_if_stats().items() if not status.isup}
    addresses = []
    for adapter, entries in psutil.net_if_addrs().items():
        hardware_address = next((entry.address for entry in entries if entry.family == psutil.AF_LINK), "")
        addresses += [
            Address(entry.address, adapter, _classify(adapter, hardware_address, entry))
            for entry in entries
            if entry.family == socket.AF_INET and adapter not in down_adapters and _is_for_others(entry.address)
        ]
    return sorted(addresses, key=lambda address: list(Kind).index(address.kind))


def _is_for_others(host: str) -> bool:
    address = ipaddress.ip_address(host)
    return not (address.is_loopback or address.is_unspecified)


def _classify(adapter: str, hardware_address: str, entry: Any) -> Kind:
    """Tell the kind of one of psutil's entries for an adapter."""
    if ipaddress.ip_address(entry.address).is_link_local:
        return Kind.UNCONFIGURED
    if re.search(_EXTERNAL_SWITCH_PATTERN, adapter, re.IGNORECASE):
        return Kind.LOCAL
    for kind, prefixes in _HARDWARE_PREFIXES.items():
        if hardware_address.lower().replace("-", ":").startswith(prefixes):
            return kind
    kinds = (kind for kind, pattern in _NAME_PATTERNS.items() if re.search(pattern, adapter, re.IGNORECASE))
    kind = next(kinds, Kind.UNKNOWN)
    return Kind.VPN if kind in (Kind.LOCAL, Kind.UNKNOWN) and entry.netmask == _SINGLE_HOST_NETMASK else kind
