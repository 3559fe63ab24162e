from isem_emulator.documents.parsing import Element
from isem_emulator.handlers.context import Answer, Context


def answer(context: Context, root: Element) -> Answer:
    raise NotImplementedError
