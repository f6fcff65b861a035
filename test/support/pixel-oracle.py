"""What each pixel format means, by numpy and netpbm. It goes by the format's name, and never sees
memspan's table, so a row that does not state what its name says fails the tests."""
import json, re, subprocess, sys
import numpy as np


class Format:
    def __init__(self, name):
        match = re.fullmatch(r'(gray|float|int|[rgba]{3,4})(\d+)(f?)(le|be)?', name)
        if not match: sys.exit(f'Teach {__file__} the pixel format {name}.')
        kind, digits, is_float, ending = match.groups()
        self.letters = kind if set(kind) <= set('rgba') else 'y'
        self.bits = [int(digit) for digit in digits] if len(digits) == 3 else None
        number = 'f' if is_float or kind == 'float' else 'i' if kind == 'int' else 'u'
        size = 2 if self.bits else int(digits) // 8
        self.dtype = np.dtype(f"{'>' if ending == 'be' else '<'}{number}{size}")
        self.size = size * (1 if self.bits else len(self.letters))
        self.white = 1 if number == 'f' else 255 if self.bits else int(np.iinfo(self.dtype).max)

    def decode(self, rows):
        """Rows of bytes as height x width x (grey, RGB or RGBA)."""
        values = rows.copy().view(self.dtype).reshape(len(rows), rows.shape[1] // self.size, -1)
        if self.bits:
            values = np.dstack([values >> sum(self.bits[at + 1:]) & 2**bits - 1
                                for at, bits in enumerate(self.bits)])
        return values[..., [self.letters.index(c) for c in 'yrgba' if c in self.letters]]

    def encode(self, planes):
        """`planes` has values from 0 to 1 for each letter."""
        if not self.bits:
            return (np.dstack([planes[c] for c in self.letters]) * self.white).astype(self.dtype)
        word = 0
        for letter, bits in zip(self.letters, self.bits):
            word = word << bits | (planes[letter] * (2**bits - 1)).astype(int)
        return word.astype(self.dtype)


def load(path, pixel):
    most = 255
    if path.endswith('.npy'):
        samples = np.atleast_3d(np.load(path))
    else:
        data = open(path, 'rb').read()
        alpha = ['-alphapam'] if 'a' in pixel.letters else []
        if path.endswith('.png'): data = subprocess.check_output(['pngtopam', '-quiet', *alpha], input=data)
        head, body = subprocess.check_output(['pamtopam'], input=data).split(b'ENDHDR\n', 1)
        field = lambda name: int(head.split(name)[1].split()[0])
        most = field(b'MAXVAL')
        samples = np.frombuffer(body, '>u2' if most > 255 else 'u1')
        samples = samples.reshape(field(b'HEIGHT'), field(b'WIDTH'), field(b'DEPTH'))
    # pngtopam undoes the widening itself when all fields are equally wide.
    return samples >> (most.bit_length() - np.array(pixel.bits)) if pixel.bits else samples


def check(raw, frames):
    """For each frame, `same` if its export has the very samples that lie in the file `raw`."""
    raw = open(raw, 'rb').read()
    exact = lambda a: (a.shape, a.astype(a.dtype.newbyteorder('<') if a.dtype.kind == 'f' else int).tobytes())
    results = []
    for path, name, at, width, height, stride in frames:
        pixel = Format(name)
        rows = np.ndarray((height, width * pixel.size), 'u1', raw, at, (stride, 1))
        results.append('same' if exact(load(path, pixel)) == exact(pixel.decode(rows)) else path)
    return results


def card(name, width, height):
    """A picture that is noise along a row and smooth down a column, and how it must look."""
    pixel, random = Format(name), np.random.default_rng(1)
    plane = lambda: 0.5 + 0.499 * np.sin(random.random(width) * 2 * np.pi + np.arange(height)[:, None] / 5)
    data = pixel.encode({letter: plane() for letter in 'yrgba'}).tobytes()
    values = pixel.decode(np.frombuffer(data, 'u1').reshape(height, -1)).reshape(width * height, -1)
    most = 2 ** np.array(pixel.bits) - 1 if pixel.bits else pixel.white
    colours = np.broadcast_to((values / most)[:, :3], (len(values), 3))
    shown = np.hstack([colours, np.ones((len(values), 1))]) * 255
    return {'hex': data.hex(), 'values': values.tolist(), 'shown': shown.ravel().tolist(), 'white': pixel.white}


print(json.dumps({'check': check, 'card': card}[sys.argv[1]](*json.load(sys.stdin))))
