from clustcore.files.rfiles import read_r as read_r
