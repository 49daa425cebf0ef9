"""The five stages. Each reads the folders of earlier ones under `work/`, and writes its own."""
