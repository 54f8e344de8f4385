"""A deployment from the moment that the board is stopped: check, copy, switch over."""

import sys
from collections.abc import Collection
from dataclasses import dataclass, field

from weighgate import __version__
from weighgate_tools import board_build, contents, profiles
from weighgate_tools.board_build import Bundle
from weighgate_tools.deploy import board_secrets, checks, image, install, package, update_key
from weighgate_tools.deploy.board import Board
from weighgate_tools.errors import UserError
from weighgate_tools.profiles import Profile

_BAR_WIDTH = 30
_RELAYS_STAY_ON = (
    "Note: this board's relays stay as they are while MicroPython is flashed. "
    "Cut the power of what they switch before you do that."
)
_BROKEN_CONFIG_MEND = "\nGive a mended one with --config, or install all the same with --force."


@dataclass
class Order:
    """What the user asked for. Without a profile, the board keeps the one that it has."""

    profile: Profile | None = None
    bundle: Bundle | None = None
    config: bytes | None = None
    config_name: str = ""
    force: bool = False
    new_secrets: bool = False
    page_owed: install.Files = field(default_factory=dict)  # by `deploy`; `finish` copies it
    also: Collection[str] = ()  # features and families to hold, though the site does not use them
    built_for: frozenset[str] = frozenset()
    update_key: str | None = None  # "on", "new" or "off"; else the board keeps what it has

    def prepare(self, profile: Profile) -> Bundle:
        """The part that needs no board, so that a running one is stopped only briefly."""
        if self.config is not None:
            checks.check_config(self.config, profile, self.config_name)
        return self.build(profile, self.config)

    def build(self, profile: Profile, config: bytes | None) -> Bundle:
        """Again only if that configuration needs other features than the last did."""
        wanted = contents.deciding(profile, {*self.also, *checks.used_by(config, profile)})
        if self.bundle is None or wanted != self.built_for:
            self.bundle, self.built_for = board_build.bundle_for(profile, wanted), wanted
        return self.bundle


def deploy(board: Board, order: Order) -> Bundle:
    board.call("relays_off")
    facts = board.call("facts")
    print(f"Board: {facts['machine']}, MicroPython {checks.release(facts)}")
    checks.check_micropython(facts)
    if not order.force:
        checks.check_usb(facts)
    checks.check_file_system(board.call("file_system"))
    profile = order.profile or board.call("installed_profile")
    if not profile:
        raise UserError(f"weighgate is not installed here yet. {profiles.choices()}")
    if not order.profile:
        profile = profiles.brought_up_to_date(profile)
    checks.check_chip(facts, profile)
    if warning := image.check(facts, profile):
        print(f"Warning: {warning}")
    profile = contents.as_written(profile)
    if profile.get("relays", {}).get("expander"):
        _switch_expander_off(board, profile)
    config = board.read(install.CONFIG) if order.config is None else order.config
    if order.config is not None:
        checks.check_config(order.config, profile, order.config_name)
    elif config is not None and not order.force:
        checks.check_config(config, profile, "the board's configuration", _BROKEN_CONFIG_MEND)
    if config is not None:
        checks.check_fit(config, profile, facts, order.force)
    key = update_key.decide(board, order.update_key)
    if key and package.FEATURE in profile.get("leaves_out", ()):
        raise UserError(
            f"nothing was changed: the profile leaves out {package.FEATURE}, which an update key "
            "needs. Take it out of leaves_out, or give --update-key off"
        )
    if key:  # in every build, or the board could never again be updated over the network
        order.also = {*order.also, package.FEATURE}
    bundle = board.fed_during(lambda: order.build(profile, config))
    if bundle.no_room_for:
        print(contents.tell(bundle.no_room_for))

    print(f"Installing weighgate {__version__} for {profile['name']} ({bundle.name})")
    order.page_owed = install.copy_bundle(board, bundle, ProgressBar())
    print("Verified by SHA-256")
    secrets = board_secrets.ensure(board, order.new_secrets)
    update_key.store(board, key)
    if order.config is not None and install.replace_config(board, order.config):
        print(f"The earlier configuration is kept on the board as {install.REPLACED_CONFIG}")
    if install.switch_over(board, bundle):
        print(f"Another program's main.py is kept on the board as {install.REPLACED_MAIN}")
    _print_secrets(secrets, checks.has_own_token(config, profile), key)
    return bundle


def finish(board: Board, order: Order) -> None:
    """Once the trial has ended, if a page is owed."""
    board.call("relays_off")
    install.copy_page(board, order.page_owed, ProgressBar())


def _switch_expander_off(board: Board, profile: Profile) -> None:
    """A board that was flashed anew has no firmware to do it, and its relays are as they were."""
    if not board.call("expander_off", {key: profile[key] for key in ("i2c", "expander", "relays")}):
        print("Warning: the I/O expander does not answer, so its relays may still be on.")
    print(_RELAYS_STAY_ON)


def _print_secrets(secrets: dict[str, str], config_has_token: bool, key: str | None) -> None:
    token = "the configuration's http.token" if config_has_token else secrets["token"]
    print(f"\n  API token:             {token}")
    print(f"  Access point password: {secrets['ap_password']}")
    print(f"  Update key:            {key}\n" if key else "")


class ProgressBar:
    """Redraws itself on a terminal; elsewhere it prints a line for each quarter."""

    def __init__(self) -> None:
        self._quarters = 0

    def __call__(self, done: int, total: int) -> None:
        bar = "#" * (_BAR_WIDTH * done // total)
        line = f"Copying [{bar:{_BAR_WIDTH}}] {done // 1024} of {total // 1024} KB"
        if sys.stdout.isatty():
            print("\r" + line, end="\n" if done == total else "", flush=True)
        elif 4 * done // total > self._quarters:
            self._quarters = 4 * done // total
            print(line, flush=True)
