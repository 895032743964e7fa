from clustcore.files.download import cache_folder as cache_folder
