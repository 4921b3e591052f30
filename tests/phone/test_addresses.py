"""The choice of an address, on made-up adapters. Whatever listens does so on loopback."""

import socket
import ssl
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import pytest
from cryptography import x509

from afib.cli.record import _print_instructions
from afib.errors import AfibError
from afib.phone import addresses
from afib.phone.addresses import Kind
from afib.phone.listener import Listener
from afib.phone.network import ListenerConfig
from afib.phone.session import PhoneSession
from tests.app_driver import TIMEOUT_S
from tests.app_server import is_listening
from tests.fake_networks import SECOND_HOST, use_two_networks
from tests.fake_phone import FakePhone

ROW = [0, 0, 0, 9.8, 0, 0, 0]


def adapter(name, host, hardware="3c:22:fb:00:00:01", netmask="255.255.255.0", is_up=True):
    entries = [
        SimpleNamespace(family=psutil.AF_LINK, address=hardware, netmask=None),
        SimpleNamespace(family=socket.AF_INET6, address="fe80::1", netmask=None),
        SimpleNamespace(family=socket.AF_INET, address=host, netmask=netmask),
    ]
    return SimpleNamespace(name=name, entries=entries, isup=is_up)


def use_adapters(monkeypatch, adapters):
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: {each.name: each.entries for each in adapters})
    monkeypatch.setattr(psutil, "net_if_stats", lambda: {each.name: each for each in adapters})


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        (Kind.WIFI, ["wlan0", "wlp3s0", "Wi-Fi", "WiFi 2", "WLAN", "Wireless Network Connection"]),
        (Kind.LOCAL, ["eth0", "enp0s31f6", "en0", "br0", "Ethernet 2", "vEthernet (External Switch)"]),
        (Kind.UNKNOWN, ["以太网"]),
        (Kind.VPN, ["tun0", "wg0", "tailscale0", "utun4", "ppp0", "ipsec0", "OpenVPN Wintun", "NordLynx"]),
        (Kind.VIRTUAL, ["docker0", "br-3f2a9c", "virbr0", "vboxnet0", "bridge100", "vmnet8", "vEthernet (WSL)"]),
        (Kind.VIRTUAL, ["vEthernet (Default Switch)", "VMware Network Adapter VMnet1", "VirtualBox Host-Only Network"]),
    ],
)
def test_an_adapter_is_known_by_its_name(monkeypatch, kind, names):
    use_adapters(monkeypatch, [adapter(name, "10.0.0.2") for name in names])
    assert {address.adapter: address.kind for address in addresses.list_addresses()} == dict.fromkeys(names, kind)


def test_wifi_comes_first_also_where_a_vpn_has_an_ordinary_name(monkeypatch):
    adapters = [
        adapter("Loopback Pseudo-Interface 1", "127.0.0.1"),
        adapter("Ethernet 5", "169.254.3.4"),
        adapter("Ethernet 4", "192.168.56.1", hardware="0A-00-27-00-00-0B"),
        adapter("Ethernet 3", "10.8.0.6", hardware="00-05-9A-3C-7A-00"),
        adapter("University", "10.9.0.6", netmask="255.255.255.255"),
        adapter("Wi-Fi 2", "192.168.9.9", is_up=False),
        adapter("Ethernet", "192.168.2.7"),
        adapter("Wi-Fi", "172.20.10.2"),
    ]
    use_adapters(monkeypatch, adapters)
    assert [(address.host, address.is_doubtful) for address in addresses.list_addresses()] == [
        ("172.20.10.2", False),
        ("192.168.2.7", False),
        ("10.8.0.6", True),
        ("10.9.0.6", True),
        ("192.168.56.1", True),
        ("169.254.3.4", True),
    ]
    for config in (ListenerConfig(), ListenerConfig("0.0.0.0")):
        chosen = [config.choose_host(preferred) for preferred in ("", "10.8.0.6", "192.168.9.9")]
        assert chosen == ["172.20.10.2", "10.8.0.6", "172.20.10.2"]
    assert ListenerConfig("192.168.2.7").choose_host("10.8.0.6") == "192.168.2.7"


def test_without_a_network_the_fix_is_given_but_a_proxy_needs_none(monkeypatch):
    use_adapters(monkeypatch, [adapter("lo", "127.0.0.1")])
    with pytest.raises(AfibError, match="Join the phone's Wi-Fi"):
        Listener(ListenerConfig()).open(PhoneSession())
    monkeypatch.setenv("AFIB_PHONE_URL", "https://afib.example.org/phones/")
    monkeypatch.setenv("AFIB_PHONE_ADDRESS", "127.0.0.1")
    listener = Listener(ListenerConfig.from_environment())
    session = listener.open(PhoneSession())
    session.closed.set()
    assert session.link == f"https://afib.example.org/phones/{session.token}"
    assert listener.stopped.wait(TIMEOUT_S)


def read_certificate(link):
    url = urlsplit(link)
    return x509.load_pem_x509_certificate(ssl.get_server_certificate((url.hostname, url.port)).encode())


def test_a_new_address_has_its_certificate_and_a_phone_on_the_old_one_goes_on(monkeypatch):
    use_two_networks(monkeypatch)
    listener = Listener(ListenerConfig())
    session = listener.open(PhoneSession(for_class=True))
    first_link, first_certificate, phone = session.link, read_certificate(session.link), FakePhone(session.link)
    phone.request("PUT")
    phone.request("PUT", "/chunks/0", [ROW])
    with pytest.raises(AfibError, match="Choose one from the list"):
        listener.change_address(session, "127.0.0.3")

    listener.change_address(session, SECOND_HOST)
    names = read_certificate(session.link).extensions.get_extension_for_class(x509.SubjectAlternativeName).value
    assert [str(name.value) for name in names] == [urlsplit(session.link).hostname] == [SECOND_HOST]
    assert read_certificate(first_link) == first_certificate
    assert phone.request("PUT", "/chunks/1", [ROW])[0] == 200
    phone.connection.host, phone.connection.port = SECOND_HOST, urlsplit(session.link).port
    assert phone.request("PUT", "/chunks/2", [ROW])[0] == 200
    assert len(session.recordings[0].rows()) == 3

    session.closed.set()
    assert listener.stopped.wait(TIMEOUT_S)
    assert not is_listening(urlsplit(first_link).port)
    with pytest.raises(ConnectionRefusedError):
        read_certificate(session.link)


def test_the_command_lists_the_addresses_and_warns_of_a_doubtful_one(monkeypatch, capsys):
    use_adapters(monkeypatch, [adapter("docker0", "172.17.0.1"), adapter("tun0", "10.8.0.6")])
    session = PhoneSession()
    session.link = f"https://10.8.0.6:8502/{session.token}"
    _print_instructions(session, ListenerConfig())
    printed = capsys.readouterr().err
    assert "--address 10.8.0.6 (VPN, tun0)\n  --address 172.17.0.1 (virtual" in printed
    assert "unlikely to reach" in printed
