"""Which names a function can have in each language."""

import keyword
import re

_C_WORDS = """alignas alignof asm auto bool break case char complex const constexpr continue default
do double else enum extern false float for fortran goto I if imaginary inline int linux long main
nullptr register restrict return short signed sizeof static static_assert struct switch
thread_local true typedef typeof typeof_unqual union unix unsigned void volatile while"""
# Compilers know the standard library, and put their own function in the place of one so named.
_C_MATH = """abs acos acosh arg asin asinh atan atan2 atanh cbrt ceil conj copysign cos cosh drem
erf erfc exp exp10 exp2 expm1 fabs fdim finite floor fma fmax fmin fmod frexp gamma hypot ilogb
imag isfinite isinf isnan j0 j1 jn ldexp lgamma llrint llround log log10 log1p log2 logb lrint
lround modf nan nearbyint nextafter nexttoward pow pow10 proj real remainder remquo rint round
roundeven scalb scalbln scalbn signbit significand sin sincos sinh sqrt tan tanh tgamma trunc y0
y1 yn"""
_C_LIBRARY = """abort alloca atexit atof atoi atol bcmp bcopy bsearch bzero calloc clock div execl
execv exit ffs fork fprintf fputc fputs free fscanf fwrite getenv gettext imaxabs index isalnum
isalpha isascii isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit
labs llabs malloc memchr memcmp memcpy memmove memset printf putc putchar puts qsort rand realloc
rindex scanf signal snprintf sprintf srand sscanf strcat strchr strcmp strcpy strdup strftime
strlen strstr system time toascii tolower toupper CMPLX CMPLXF CMPLXL"""
_FORTRAN_INTRINSICS = """abs achar acos acosh adjustl adjustr aimag aint all allocated alog alog10
amax0 amax1 amin0 amin1 amod anint any asin asinh associated atan atan2 atanh bessel_j0 bessel_j1
bessel_jn bessel_y0 bessel_y1 bessel_yn btest cabs ccos ceiling cexp char clog cmplx conjg cos cosh
count cshift csin csqrt dabs dacos dasin datan dble dcos dcosh dexp digits dim dlog dlog10
dot_product dprod dsin dsinh dsqrt dtan dtanh eoshift epsilon erf erfc erfc_scaled exp exponent
findloc float floor fraction gamma huge hypot iabs iachar iand ichar ieor ifix index int ior kind
lbound len log log10 log_gamma logical matmul max maxloc maxval merge min minloc minval mod modulo
nearest nint norm2 not null pack parity precision present product radix range real repeat reshape
scale scan shape sign sin sinh size sngl spacing spread sqrt sum tan tanh tiny transfer transpose
trim ubound unpack verify"""


def _is_taken_in_c(name: str) -> bool:
    stem = "|".join(_C_MATH.split())
    is_math = re.fullmatch(f"c?({stem})[fl]?", name) and not re.fullmatch(
        "arg|imag|real|proj", name
    )
    return bool(is_math) or name in _C_WORDS.split() or name in _C_LIBRARY.split()


def require_usable(name: object, language: str) -> None:
    text = name if isinstance(name, str) else ""
    if language == "c":
        is_valid = bool(re.fullmatch(r"(?!_[A-Z_])[A-Za-z_]\w*", text, re.ASCII))
        is_taken = _is_taken_in_c(text)
    elif language == "fortran":
        is_valid = bool(re.fullmatch(r"[A-Za-z]\w{0,62}", text, re.ASCII))
        is_taken = text.lower() in _FORTRAN_INTRINSICS.split()
    else:
        is_valid = text.isidentifier()
        is_taken = keyword.iskeyword(text) or text in ("abs", "__debug__")
    if not is_valid:
        raise ValueError(f"`name` must be an identifier of {language.title()}, not {name!r}.")
    if is_taken:
        raise ValueError(f"`name` must not be {name!r}, which {language.title()} has taken.")
