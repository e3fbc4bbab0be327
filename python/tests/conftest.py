from seeding import ARS_SEED


def pytest_terminal_summary(terminalreporter, exitstatus):
    if exitstatus and ARS_SEED:
        terminalreporter.write_line(f"ARS_SEED={ARS_SEED}")
