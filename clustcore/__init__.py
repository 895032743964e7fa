"""Private machinery shared by the public packages. Nothing here is a public interface."""

from clustcore.base.moved import stand_in_for_moved_modules

stand_in_for_moved_modules()
