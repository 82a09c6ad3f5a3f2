"""Tag returns: the size of a fish at release and at recapture, and the time between."""

from growthwidgets.data.tags.joint import JointData
from growthwidgets.data.tags.reader import read_tags
from growthwidgets.data.tags.tag_data import TagData

__all__ = ["JointData", "TagData", "read_tags"]
