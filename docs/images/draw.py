"""Draws the manual's pictures with the commands that it shows, and reduces them to 256 colours."""

import shlex
import subprocess
import sys
from pathlib import Path

from PIL import Image

HERE = Path(__file__).parent
COMMANDS = {
    "united_states": "compare models/united_states.toml",
    "orders": "compare models/orders.csv --history 'Order date' --per week --at lat=52.5,lon=-0.2",
    "baltic": "solve models/baltic.toml",
    "germany": "locate models/germany.toml --count 1-8 --fixed-cost 700000",
    "section_7": "frontier models/section_7.toml",
}

if __name__ == "__main__":
    for name, command in COMMANDS.items():
        path = HERE.resolve() / f"{name}.png"
        arguments = [sys.executable, "-m", "robustloc", *shlex.split(command), "--plot", str(path)]
        subprocess.run(arguments, cwd=HERE.parent.parent, check=True, stdout=subprocess.DEVNULL)
        Image.open(path).convert("RGB").quantize(256, Image.Quantize.FASTOCTREE).save(path, optimize=True)
