"""The part of the report that sets a `trbbench tables` study beside the paper."""
