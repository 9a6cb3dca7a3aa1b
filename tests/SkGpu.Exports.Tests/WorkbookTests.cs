using System.Text.RegularExpressions;
using Xunit.Abstractions;

namespace SkGpu.Exports.Tests;

public sealed partial class WorkbookTests(Office office, ITestOutputHelper output) : IClassFixture<Office>, IDisposable
{
    private readonly Tool tool = new();

    [SkippableTheory]
    [MemberData(nameof(Cases.Each), MemberType = typeof(Cases))]
    public void LibreOffice_recalculates_rows_that_are_filled_down_as_the_model_predicts(string name)
    {
        Sheet sheet = office.Recalculated(name);
        (KrigingModel model, double[][] points) = (Cases.Reference(name), Cases.Points(name));
        double largest = 0;
        foreach ((int index, double[] point) in points.Index())
        {
            largest = Math.Max(largest, AssertRow(sheet, index + 1, model, point, 0.95));
            bool isOutside = point.Where((x, input) => x < model.DataBox.Lower[input] || x > model.DataBox.Upper[input]).Any();
            Assert.Equal(isOutside ? "Outside the data" : "", sheet.Text(index + 1, "note"));
        }
        Assert.Equal("Copy whole row", sheet.Text(points.Length + 1, "mean"));
        output.WriteLine($"Largest error of a mean: {largest:e1}");
    }

    [SkippableFact]
    public void A_level_is_typed_by_name_and_what_is_not_valid_gives_an_error()
    {
        Sheet sheet = office.Recalculated(Office.ByHand);
        foreach ((int index, (_, double[] point)) in Office.Typed.Index())
        {
            Assert.Equal(point is null ? "An input is missing or not valid" : "", sheet.Text(index + 1, "note"));
            if (point is null)
                Assert.All(["mean", "lower", "upper", "mse"], name => Assert.Equal("#N/A", sheet.Text(index + 1, name)));
            else
                AssertRow(sheet, index + 1, Cases.Model(Cases.Kinds), point, 0.8);
        }
        Assert.Equal(("=policy", "=1+1"), (sheet.Header[0], sheet.Text(0, "=policy")));
    }

    [Fact]
    public void The_example_row_shows_its_results_without_a_recalculation()
    {
        KrigingModel model = Cases.Model(Cases.Kinds);
        model.Save(tool["model.json"]);
        tool.Run("export @model.json --level 0.9 -o @model.xlsx");
        var sheet = new Sheet(tool["model.xlsx"]);
        Assert.Equal(["=policy", "rate", "express", "staff", "mean", "lower", "upper", "mse"], sheet.Header[..8]);
        Assert.Equal("note", sheet.Header[^1]);
        Assert.False(sheet.HidesColumns, "LibreOffice would not fill them down.");
        Assert.Equal(["A2:A1048576", "C2:C1048576"], sheet.ListedRanges);
        double[] example =
            [.. model.Data.InputNames.Zip(model.Data.InputKinds, (name, kind) => kind.ValueOf(sheet.Text(0, name)))];
        AssertRow(sheet, 0, model, example, 0.9);
        Assert.Equal("", sheet.Text(0, "note"));
    }

    [Fact]
    public void An_input_with_the_name_of_a_result_gets_a_prefix()
    {
        var data = new Observations(["mean", "note"], "cost", Cases.Runs(Tool.Cost, 0.1).Points, hasStandardErrors: false);
        var given = new FitOptions { Correlation = Correlation.Gaussian, Theta = [3, 1], Tau2 = 1, Noise = Noise.Sample };
        ModelExport.Save(tool["model.xlsx"], StochasticKriging.Fit(data, given));
        Assert.Equal(["given_mean", "given_note", "mean"], new Sheet(tool["model.xlsx"]).Header[..3]);
    }

    [Theory]
    [MemberData(nameof(Cases.Each), MemberType = typeof(Cases))]
    public void Formulas_keep_to_what_every_Excel_takes(string name)
    {
        string[] allowed = ("ABS AND COUNT COUNTA EXACT EXP IF INDEX ISBLANK ISNUMBER ISTEXT LN LOWER MAX MIN MMULT NA OR " +
            "SQRT SUMPRODUCT SUMSQ TRIM").Split(' ');
        File.WriteAllBytes(tool["model.xlsx"], Cases.Exported(name, ".xlsx"));
        foreach (string formula in new Sheet(tool["model.xlsx"]).Formulas)
        {
            Assert.InRange(formula.Length, 1, 8191);
            var open = new Stack<string>();
            foreach (Match bracket in Bracket().Matches(formula))
            {
                if (bracket.Value == ")")
                {
                    open.Pop();
                    continue;
                }

                // Inside an array, Excel would apply these to one element, or to all of them at once.
                string function = bracket.Groups[1].Value;
                bool isInArray = open.Contains("SUMPRODUCT") || open.Contains("MMULT");
                Assert.False(isInArray && function is "IF" or "MIN" or "MAX", formula);
                Assert.True(function == "" || allowed.Contains(function), function);
                open.Push(function);
                Assert.InRange(open.Count, 1, 64);
            }
        }
    }

    public void Dispose() => tool.Dispose();

    /// <summary>Returns the mean's relative error.</summary>
    private static double AssertRow(Sheet sheet, int row, KrigingModel model, double[] point, double level)
    {
        Prediction expected = model.Predict(point);
        (double lower, double upper) = model.Interval(expected, level);
        Cases.AssertClose(expected.Mean, sheet.Number(row, "mean"), floor: 1e-2, $"The mean in row {row}");
        Cases.AssertClose(expected.Mse, sheet.Number(row, "mse"), floor: 1e-4, $"The MSE in row {row}");
        Cases.AssertClose(lower, sheet.Number(row, "lower"), floor: 1e-2, $"The lower end in row {row}");
        Cases.AssertClose(upper, sheet.Number(row, "upper"), floor: 1e-2, $"The upper end in row {row}");
        return Math.Abs(sheet.Number(row, "mean") - expected.Mean) / Math.Max(Math.Abs(expected.Mean), 1e-2);
    }

    [GeneratedRegex(@"([A-Z.]*)\(|\)")]
    private static partial Regex Bracket();
}
