using SkGpu.Exports.Formulas;
using static System.FormattableString;

namespace SkGpu.Exports.Workbooks;

/// <summary>The working cells of one row: each input once it is checked, and then the steps that are worth keeping.</summary>
internal sealed class WorkingCells
{
    /// <summary>The row that is written. Addresses leave it free, so that it can be filled down.</summary>
    public const int Row = 2;

    // In characters. A step is kept where it is long, or where writing it out again at each use would be.
    private const int LongestInline = 1500, MostRepeated = 120;

    private const int LastColumn = 16_384;

    private readonly Dictionary<Step, string> addresses = [];
    private readonly List<(Step Step, string Name, string Formula)> cells = [];
    private readonly NumberSheet numbers;

    /// <param name="inputs">They stand in the first columns.</param>
    /// <param name="steps">Each after its operands.</param>
    /// <param name="numbers">Holds the tables.</param>
    /// <param name="firstColumn">Of these cells.</param>
    public WorkingCells(ModelInput[] inputs, List<Step> steps, NumberSheet numbers, int firstColumn)
    {
        (this.numbers, FirstColumn) = (numbers, firstColumn);
        foreach ((int index, ModelInput input) in inputs.Index())
            Keep(input.Value.Step, $"{input.Name}, checked", Check(input, Address(index + 1)));

        var text = new FormulaText(addresses.GetValueOrDefault);
        ILookup<Step, Step> users = steps.SelectMany(step => step.Operands, (user, operand) => (user, operand))
            .ToLookup(use => use.operand, use => use.user);
        foreach (Step step in steps.Where(step => step.Operation == Operation.Table))
            addresses[step] = numbers.Address(step);
        foreach (Step step in steps.Where(step => step is { IsVector: false, Operands.Length: > 0 }))
        {
            string formula = text.Of(step);
            bool isCostly = step.Operands.Any(operand => operand.IsVector) && users[step].Count() > 1;
            bool isLong = formula.Length > LongestInline || formula.Length * (users[step].Count() - 1) > MostRepeated;
            if (step.Name is not null || isCostly || isLong || users[step].Any(user => user.IsVector))
                Keep(step, step.Name ?? Invariant($"step {cells.Count + 1}"), formula);
        }
        Text = step => addresses.GetValueOrDefault(step) ?? text.Of(step);
    }

    public int FirstColumn { get; }

    public IReadOnlyList<(Step Step, string Name, string Formula)> All => cells;

    /// <summary>A formula for any step, from these cells.</summary>
    public Func<Step, string> Text { get; }

    public static string Address(int column) => Invariant($"${Cells.Column(column)}{Row}");

    /// <summary>The range of the first so many cells.</summary>
    public string Range(int count) => $"{Address(FirstColumn)}:{Address(FirstColumn + count - 1)}";

    private void Keep(Step step, string name, string formula)
    {
        // The note follows.
        if (FirstColumn + cells.Count >= LastColumn)
        {
            throw new BadInputException(
                Invariant($"The model is too large for a workbook: it needs over {LastColumn:N0} columns. ") +
                "Export fewer responses, or write .onnx.");
        }
        addresses[step] = Address(FirstColumn + cells.Count);
        cells.Add((step, name, formula));
    }

    /// <summary>An input's number, or an error. An empty cell would otherwise count as zero.</summary>
    private string Check(ModelInput input, string cell)
    {
        if (!input.Kind.IsCategory)
            return input.Kind.IsLog ? $"IF(AND(ISNUMBER({cell}),{cell}>0),{cell},NA())" : $"IF(ISNUMBER({cell}),{cell},NA())";

        // MATCH would take * and ? for wildcards. As in a table of points, case and outer spaces matter only where they must.
        (string ofLevels, string ofPlaces) = numbers.Ranges(input);
        (string levels, string places) = ($"{NumberSheet.Name}!{ofLevels}", $"{NumberSheet.Name}!{ofPlaces}");
        string same = $"EXACT({cell},{levels})", alike = $"EXACT(LOWER(TRIM({cell})),LOWER(TRIM({levels})))";
        string IfOne(string test, string otherwise) => $"IF(SUMPRODUCT(1*{test})=1,SUMPRODUCT({test}*{places})-1,{otherwise})";
        string byName = IfOne(same, IfOne(alike, "NA()"));
        return input.Kind.Equals(InputKind.Boolean)
            ? $"IF(OR(ISTEXT({cell}),ISBLANK({cell})),{byName},IF(OR(1*{cell}=0,1*{cell}=1),1*{cell},NA()))"
            : byName;
    }
}
