"""What the fork server does once, so that each process of `toy.start` need not."""

import gc

from tests import shortcuts
from tests.operations import toy

toy.marts()
shortcuts.forgetful_instance()
gc.freeze()
