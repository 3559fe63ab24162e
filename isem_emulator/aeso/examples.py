from isem_emulator.rules.examples.example import Example

EXAMPLES: dict[str, Example] = {}
