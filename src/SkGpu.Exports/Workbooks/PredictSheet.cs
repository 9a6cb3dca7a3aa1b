using System.Drawing;
using SkGpu.Exports.Formulas;
using SpreadCheetah;
using SpreadCheetah.ConditionalFormatting;
using SpreadCheetah.Styling;
using SpreadCheetah.Validations;
using SpreadCheetah.Worksheets;
using static System.FormattableString;

namespace SkGpu.Exports.Workbooks;

/// <summary>
/// The first sheet: the inputs, the results, the working cells, and a note. The note comes last, so that whoever selects
/// what shows takes the working cells along. A row that lacks any of them says so, in place of its results.
/// </summary>
internal sealed class PredictSheet
{
    public const string Name = "Predict", NoteHeader = "note";

    private const string Incomplete = "Copy whole row", Invalid = "An input is missing or not valid";
    private const string Outside = "Outside the data";

    private const int LastRow = 1 << 20, NarrowestColumn = 14, WidestColumn = 40;

    // Too narrow to see, but not hidden: LibreOffice leaves hidden columns out when it fills down.
    private const double WorkingWidth = 0.02;

    private readonly ModelInput[] inputs;
    private readonly (string Name, Step Step)[] results;
    private readonly Step outside;
    private readonly WorkingCells working;
    private readonly double[] example;
    private readonly StepValues values;

    public PredictSheet(ModelFormulas formulas)
    {
        inputs = formulas.Inputs;
        results = formulas.Results(of => [("mean", of.Mean), ("lower", of.Lower), ("upper", of.Upper), ("mse", of.Mse)]);
        outside = Term.Sum(inputs.Select(IsOutside)).Named("inputs outside the data").Step;
        List<Step> steps =
            Step.InOrder([.. inputs.Select(input => input.Value.Step), .. results.Select(result => result.Step), outside]);
        Numbers = new(inputs, steps);
        working = new(inputs, steps, Numbers, firstColumn: inputs.Length + results.Length + 1);
        Observations data = formulas.Models[0].Data;
        example = [.. inputs.Select((input, index) => Example(input, data.Points.Select(point => point.Inputs[index])))];
        values = new(steps, example);
    }

    public NumberSheet Numbers { get; }

    private int NoteColumn => working.FirstColumn + working.All.Count;

    public async Task Write(Spreadsheet book, CancellationToken cancellation)
    {
        string[] names = [.. inputs.Select(HeaderOf), .. results.Select(result => result.Name)];
        StyleId ofNumbers = book.AddStyle(Styles.Header(HorizontalAlignment.Right));
        StyleId ofText = book.AddStyle(Styles.Header(HorizontalAlignment.Left));
        Cell[] header =
        [
            .. names.Select(name => Cells.Text(name, ofNumbers)), .. working.All.Select(cell => Cells.Text(cell.Name, ofText)),
            Cells.Text(NoteHeader, ofText),
        ];
        Cell[] row = Row(book);
        await book.StartWorksheetAsync(Name, Layout(names), cancellation);
        await book.AddRowAsync(header, cancellation);
        await book.AddRowAsync(row, cancellation);
        AddLists(book);

        var amber = new ConditionalFormatStyle { Font = { Color = Color.FromArgb(176, 80, 0), Italic = true } };
        book.AddConditionalFormatRule(Columns(inputs.Length + 1, NoteColumn),
            ConditionalFormatRule.MatchesFormula(new($"LEN({WorkingCells.Address(NoteColumn)})>0")).WithStyle(amber));
    }

    /// <summary>A spreadsheet may keep only 15 digits of a limit, and a point on that limit is not outside.</summary>
    private static Term IsOutside(ModelInput input)
    {
        if (input.Kind.IsCategory)
        {
            double[] flags = [.. input.Kind.Levels.Select(level => input.LevelsRun.Contains(level) ? 0.0 : 1)];
            return flags.Contains(1) ? Term.Row(input.Value, Term.Table($"levels of {input.Name} never run", flags, 1)) : 0;
        }
        double Slack(double limit) => 1e-14 * Math.Abs(limit);
        (double lower, double upper) = (input.Lower - Slack(input.Lower), input.Upper + Slack(input.Upper));
        return Term.IfLess(input.Value, lower, 1, Term.IfLess(upper, input.Value, 1, 0));
    }

    /// <summary>A round value near the middle of the design, or the first design point's level.</summary>
    private static double Example(ModelInput input, IEnumerable<double> design)
    {
        if (input.Kind.IsCategory || !(input.Upper > input.Lower))
            return design.First();
        double middle = input.Kind.IsLog ? Math.Exp(design.Average(Math.Log)) : design.Average();
        double span = input.Kind.IsLog ? Math.Min(middle, input.Upper - input.Lower) : input.Upper - input.Lower;
        double exponent = Math.Floor(Math.Log10(span)) - 2;
        double steps = Math.Round(middle / Math.Pow(10, exponent));
        double round = exponent < 0 ? steps / Math.Pow(10, -exponent) : steps * Math.Pow(10, exponent);
        return input.Kind.Nearest(Math.Clamp(round, input.Lower, input.Upper));
    }

    private static string Columns(int first, int last) =>
        Invariant($"{Cells.Column(first)}{WorkingCells.Row}:{Cells.Column(last)}{LastRow}");

    /// <summary>As in a table of predictions, an input that has a result's name gets a prefix.</summary>
    private string HeaderOf(ModelInput input) =>
        input.Name == NoteHeader || results.Any(result => result.Name == input.Name) ? $"given_{input.Name}" : input.Name;

    private Cell[] Row(Spreadsheet book)
    {
        string isWhole = Invariant($"COUNTA({working.Range(working.All.Count)})={working.All.Count}");
        string isValid = Invariant($"COUNT({working.Range(inputs.Length)})={inputs.Length}");
        string Guarded(string formula, string ifInvalid) => $"IF({isWhole},IF({isValid},{formula},{ifInvalid}),\"{Incomplete}\")";
        Cell Given(ModelInput input, double value) => input.Kind.IsCategory
            ? Cells.Text(input.Kind.Format(value), book.AddStyle(Styles.Input(input.Kind)))
            : new(value, book.AddStyle(Styles.Input(input.Kind)));
        string note = Guarded($"IF({working.Text(outside)}>0,\"{Outside}\",\"\")", $"\"{Invalid}\"");
        return
        [
            .. inputs.Zip(example, Given),
            .. results.Select(result => Cells.Formula(Guarded(working.Text(result.Step), "NA()"), values[result.Step])),
            .. working.All.Select(cell => Cells.Formula(cell.Formula, values[cell.Step])),
            new(Cells.Checked(note), values[outside] > 0 ? Outside : "", book.AddStyle(Styles.Indented)),
        ];
    }

    private WorksheetOptions Layout(string[] names)
    {
        var options = new WorksheetOptions { FrozenRows = 1 };
        foreach ((int index, string name) in names.Index())
        {
            IEnumerable<string> levels = index < inputs.Length ? inputs[index].Kind.Levels : [];
            int longest = levels.Append(name).Max(text => text.Length);
            options.Column(index + 1).Width = Math.Clamp(longest + 3, NarrowestColumn, WidestColumn);
            options.Column(index + 1).DefaultStyle = levels.Any() ? Styles.Level : null;
        }
        for (int column = working.FirstColumn; column < NoteColumn; column++)
            options.Column(column).Width = WorkingWidth;
        options.Column(NoteColumn).Width = Invalid.Length + 2;
        return options;
    }

    private void AddLists(Spreadsheet book)
    {
        foreach ((int index, ModelInput input) in inputs.Index().Where(pair => pair.Item.Kind.IsCategory))
        {
            var list = DataValidation.ListValuesFromCells(NumberSheet.Name, Numbers.Ranges(input).Levels);
            list.ErrorMessage = "This is not one of the levels. Choose one from the list.";
            book.AddDataValidation(Columns(index + 1, index + 1), list);
        }
    }
}
