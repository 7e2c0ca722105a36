"""The script that a worker process runs: four descriptors, then its parent's import path.

Under `python -c` or `-m` the outermost frame has no file. PDFO inspects the stack many
times a solve, and searches every loaded module for such a frame each time.
"""

import sys

if __name__ == "__main__":
    sys.path[:] = sys.argv[5:]
    from trbbench.runner.worker import main

    main()
