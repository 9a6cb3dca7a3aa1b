using SkGpu.Exports.Formulas;
using SpreadCheetah;
using SpreadCheetah.Styling;
using SpreadCheetah.Worksheets;
using static System.FormattableString;

namespace SkGpu.Exports.Workbooks;

/// <summary>Tells someone who is handed the workbook what it is, how to use it, and where it can be trusted.</summary>
internal static class AboutSheet
{
    public static async Task Write(Spreadsheet book, ModelFormulas formulas, CancellationToken cancellation)
    {
        var options = new WorksheetOptions { ShowGridlines = false };
        options.Column(1).Width = Math.Clamp(formulas.Inputs.Max(input => input.Name.Length) + 3, 14, 40);
        (options.Column(2).Width, options.Column(3).Width, options.Column(4).Width) = (16, 16, 60);
        await book.StartWorksheetAsync("About", options, cancellation);
        foreach (Cell[] row in Rows(book, formulas))
            await book.AddRowAsync(row, cancellation);
    }

    private static IEnumerable<Cell[]> Rows(Spreadsheet book, ModelFormulas formulas)
    {
        StyleId left = book.AddStyle(Styles.Header(HorizontalAlignment.Left));
        StyleId right = book.AddStyle(Styles.Header(HorizontalAlignment.Right));
        StyleId indented = book.AddStyle(Styles.Indented);
        Cell[] Term(string name, string meaning) => [Cells.Text(name, indented), Cells.Text(meaning)];
        Cell[] Range(ModelInput input) => input.Kind.IsCategory
            ? [Cells.Text(input.Name, indented), default, default, Cells.Text(string.Join(", ", input.LevelsRun), indented)]
            : [Cells.Text(input.Name, indented), new(input.Lower), new(input.Upper)];
        return
        [
            [Cells.Text("A stochastic kriging model, written by SkGpu", book.AddStyle(Styles.Title))],
            .. formulas.Models.Select(model => (Cell[])[Cells.Text(Describe(model))]),
            [],
            [Cells.Text($"On the sheet {PredictSheet.Name}, change the yellow cells.")],
            [Cells.Text($"For more points, select the row up to and including '{PredictSheet.NoteHeader}', and fill it down.")],
            [Cells.Text($"Narrow columns before that hold the working, and {NumberSheet.Name} the fit. Leave both alone.")],
            [],
            Term("mean", "The predicted mean response."),
            Term("lower, upper",
                Invariant($"A {100 * formulas.Level:0.####}% interval for that mean. Single runs scatter more widely.")),
            Term("mse", "The prediction's mean squared error. Its square root is the standard error."),
            Term(PredictSheet.NoteHeader, "Marks a row outside the range below, where the model has no data to go by."),
            [],
            [Cells.Text("input", left), Cells.Text("lowest", right), Cells.Text("highest", right), Cells.Text("levels", left)],
            .. formulas.Inputs.Select(Range),
        ];
    }

    private static string Describe(KrigingModel model) =>
        Invariant($"It predicts the mean of '{model.Data.ResponseName}' from results at {model.Data.Count:N0} design points.");
}
