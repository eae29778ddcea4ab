using System.Globalization;
using Geostat.Geo;
using Test = System.Func<Geostat.Importers.Cells[], int, bool>;

namespace Geostat.Importers;

/// <summary>
/// Reads conditions such as <c>depth &lt; 10 and (state == 'VA' or not flag in (1, 2))</c>. A comparison with an empty cell
/// fails even under "not", as in SQL, so negation is carried down to the comparisons.
/// </summary>
internal sealed class ConditionParser
{
    private static readonly string[] Operators = ["<=", ">=", "==", "!=", "<>", "=", "<", ">"];

    private readonly string _text;
    private readonly string _setting;
    private readonly Wording _option;
    private readonly TableSource _source;
    private readonly List<Request> _requests = [];
    private int _position;

    private ConditionParser(string text, string setting, TableSource source) =>
        (_text, _setting, _option, _source) = (text, setting, Wording.Setting(setting), source);

    private ReadOnlySpan<char> Rest => _text.AsSpan(_position);

    public static Condition Parse(string text, string setting, TableSource source)
    {
        var parser = new ConditionParser(text, setting, source);
        Test test = parser.ReadChain(isOr: true, negated: false, 0);
        return parser.Rest.IsWhiteSpace() ? new(parser._requests, test) : throw parser.Expected("'and', 'or' or the end");
    }

    private static Test Combine(List<Test> tests, bool any) => tests.Count == 1 ? tests[0] : (cells, row) =>
    {
        foreach (Test test in tests)
        {
            if (test(cells, row) == any)
            {
                return any;
            }
        }

        return !any;
    };

    private static bool Satisfies(int order, string comparison) => comparison switch
    {
        "<" => order < 0,
        "<=" => order <= 0,
        ">" => order > 0,
        ">=" => order >= 0,
        "=" or "==" => order == 0,
        _ => order != 0,
    };

    private Test ReadChain(bool isOr, bool negated, int depth)
    {
        var tests = new List<Test>();
        do
        {
            tests.Add(isOr ? ReadChain(isOr: false, negated, depth) : ReadTerm(negated, depth));
        }
        while (isOr ? TakeWord("or") || Take("||") || Take("|") : TakeWord("and") || Take("&&") || Take("&"));
        return Combine(tests, any: isOr != negated);
    }

    private Test ReadTerm(bool negated, int depth)
    {
        if (depth > Limits.Nesting)
        {
            throw new InputException($"{_option} is nested more than {Limits.Nesting} deep, which is the limit.");
        }

        if (TakeWord("not") || Take("!"))
        {
            return ReadTerm(!negated, depth + 1);
        }

        if (Take("("))
        {
            Test inner = ReadChain(isOr: true, negated, depth + 1);
            return Take(")") ? inner : throw Expected("')'");
        }

        SourceColumn column = _source.Require(ReadOperand("a column name"), _setting);
        bool excludes = TakeWord("not");
        if (TakeWord("in"))
        {
            return ReadList(column, negated != excludes);
        }

        if (!excludes && TakeWord("has"))
        {
            return HasBits(column, ReadOperand("a whole number"), negated);
        }

        string comparison = (excludes ? null : Array.Find(Operators, Take))
            ?? throw Expected("a comparison: ==, !=, <, <=, >, >=, in or has");
        return Compare(column, comparison, ReadOperand("a value"), negated);
    }

    private Test ReadList(SourceColumn column, bool negated)
    {
        if (!Take("("))
        {
            throw Expected("'('");
        }

        var tests = new List<Test>();
        do
        {
            tests.Add(Compare(column, "==", ReadOperand("a value"), negated));
        }
        while (Take(","));
        return Take(")") ? Combine(tests, any: !negated) : throw Expected("')'");
    }

    private Test Compare(SourceColumn column, string comparison, string operand, bool negated)
    {
        bool isNumber = double.TryParse(operand, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
            && !double.IsNaN(number);
        if (column.Kind == ColumnKind.Time)
        {
            return CompareNumbers(Slot(column, CellType.Time), comparison, TimeAxis.Calendar.ParseInstant(operand, _option), negated);
        }

        // Identifiers can have more digits than a double holds.
        if (column.Kind == ColumnKind.WholeNumber && Math.Abs(number) > 1e15
            && long.TryParse(operand, CultureInfo.InvariantCulture, out long integer))
        {
            int whole = Slot(column, CellType.WholeNumber);
            return (cells, row) => cells[whole].Integers[row] is { } cell && Satisfies(cell.CompareTo(integer), comparison) != negated;
        }

        if (isNumber || (column.IsNumeric && !column.IsText && bool.TryParse(operand, out _)))
        {
            number = isNumber ? number : Convert.ToDouble(bool.Parse(operand));
            Test numeric = CompareNumbers(Slot(column, CellType.Number), comparison, column.IsSingle ? (float)number : number, negated);

            // A cell with a word in it is not equal to any number.
            int slot = Slot(column, CellType.Number);
            return comparison[0] is '=' or '!' || comparison == "<>"
                ? (cells, row) => cells[slot].IsUnreadable(row) ? Satisfies(1, comparison) != negated : numeric(cells, row)
                : numeric;
        }

        if (column.IsNumeric && _source.Find(operand) is { IsNumeric: true } other)
        {
            (int left, int right) = (Slot(column, CellType.Number), Slot(other, CellType.Number));
            return (cells, row) => cells[left].Numbers[row] - cells[right].Numbers[row] is not double.NaN and var gap
                && Satisfies(Math.Sign(gap), comparison) != negated;
        }

        if (column.IsNumeric && (!column.IsText || (comparison[0] is '<' or '>' && comparison != "<>")))
        {
            throw new InputException(
                $"{_option}: {Words.Quote(column.Name)} holds numbers, and {Words.Quote(operand)} is neither a number nor a column.");
        }

        int text = Slot(column, CellType.Text);
        return (cells, row) => cells[text].Texts[row] is { } cell && Satisfies(string.CompareOrdinal(cell, operand), comparison) != negated;
    }

    /// <summary>Whether a cell has any of the bits of a mask, as flags that pack several conditions into one number need.</summary>
    private Test HasBits(SourceColumn column, string operand, bool negated)
    {
        long mask = long.TryParse(operand, CultureInfo.InvariantCulture, out long bits)
            ? bits
            : throw new InputException($"{_option}: 'has' needs a whole number, and {Words.Quote(operand)} is none.");
        int slot = Slot(column, CellType.WholeNumber);
        return (cells, row) => cells[slot].Integers[row] is { } cell && (cell & mask) != 0 != negated;
    }

    private static Test CompareNumbers(int slot, string comparison, double number, bool negated)
    {
        (bool below, bool equal, bool above) =
            (Satisfies(-1, comparison) != negated, Satisfies(0, comparison) != negated, Satisfies(1, comparison) != negated);
        return (cells, row) =>
        {
            double cell = cells[slot].Numbers[row];
            return (below && cell < number) || (above && cell > number) || (equal && cell == number);
        };
    }

    private int Slot(SourceColumn column, CellType type)
    {
        var request = new Request(column, type);
        if (!_requests.Contains(request))
        {
            _requests.Add(request);
        }

        return _requests.IndexOf(request);
    }

    /// <summary>Text in quotes or backticks, or bare words up to the next operator or keyword.</summary>
    private string ReadOperand(string what)
    {
        SkipSpaces();
        if (Rest is ['\'' or '"' or '`', ..])
        {
            int length = Rest[1..].IndexOf(Rest[0]);
            string quoted = length >= 0 ? Rest.Slice(1, length).ToString() : throw Expected("a closing quote");
            _position += length + 2;
            return quoted;
        }

        int start = _position;
        while (_position < _text.Length && !"<>=!(),&|".Contains(_text[_position]))
        {
            bool followsSpace = _position > start && char.IsWhiteSpace(_text[_position - 1]);
            if (followsSpace && (AtWord("and") || AtWord("or") || AtWord("in") || AtWord("has") || AtWord("not")))
            {
                break;
            }

            _position++;
        }

        return _position > start ? _text[start.._position].TrimEnd() : throw Expected(what);
    }

    private bool AtWord(string word) =>
        Rest.StartsWith(word, StringComparison.OrdinalIgnoreCase)
            && (Rest.Length == word.Length || char.IsWhiteSpace(Rest[word.Length]) || Rest[word.Length] == '(');

    private bool TakeWord(string word)
    {
        SkipSpaces();
        return AtWord(word) && Take(word);
    }

    private bool Take(string symbol)
    {
        SkipSpaces();
        bool found = Rest.StartsWith(symbol, StringComparison.OrdinalIgnoreCase);
        _position += found ? symbol.Length : 0;
        return found;
    }

    private void SkipSpaces() => _position = _text.Length - Rest.TrimStart().Length;

    private InputException Expected(string what) =>
        new($"{_option} {Words.Quote(_text)}: "
            + $"expected {what} {(Rest.IsWhiteSpace() ? "at the end" : $"at {Words.Quote(Rest.Trim().ToString())}")}.");
}
