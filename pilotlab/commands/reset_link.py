"""Print a link with which a person chooses a new password, for a site with no mail server."""

import argparse

from comparisons.errors import Refused
from pilotlab.installation import open_installation


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("email", help="the account's e-mail address")
    parser.add_argument(
        "--without-two-factor", action="store_true", help="also turn two-factor codes off"
    )


def run(options: argparse.Namespace) -> int:
    open_installation(migrate=True)

    from django.conf import settings

    from participants.links import password_reset_link
    from participants.models import User
    from participants.two_factor import set_key

    user = User.objects.with_email(options.email)
    if user is None:
        raise Refused(f"No account has the address {options.email} in {settings.DATA_FOLDER}.")
    if options.without_two_factor:
        set_key(user, "")
    print(password_reset_link(user))
    return 0
