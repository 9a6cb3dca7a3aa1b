namespace SkGpu.Exports.Tests;

public sealed class RefusalTests : IDisposable
{
    private readonly Tool tool = new();

    [Theory]
    [InlineData("", "-o")]
    [InlineData("-o @model.csv", ".onnx or .xlsx")]
    [InlineData("--level 0.9 -o @model.onnx", "--level")]
    [InlineData("--level 95 -o @model.xlsx", "between 0 and 1")]
    [InlineData("--solver vecchia --correlation gaussian --theta 3,1 -o @model.onnx", "vecchia")]
    [InlineData("--correlation bridge --theta 3,1 -o @model.xlsx", "bridge")]
    public void The_command_says_why_and_writes_nothing(string arguments, string phrase)
    {
        tool.WriteRuns("runs.csv", points: 12, replications: 3);
        tool.Refuses($"export @runs.csv {arguments}", phrase);
        Assert.Equal([tool["runs.csv"]], Directory.GetFiles(tool.Folder));
    }

    [Theory]
    [InlineData(2000, 1, Correlation.Exponential, "4,000,000")]
    [InlineData(4, 30, Correlation.Cubic, "8,192")]
    public void What_is_too_large_for_a_workbook_leaves_the_old_one_whole(int points, int inputs, Correlation family,
        string limit)
    {
        KrigingModel model = Chain(points, inputs, family);
        tool.Write("model.xlsx", "old");
        string message = Assert.Throws<BadInputException>(() => ModelExport.Save(tool["model.xlsx"], model)).Message;
        Assert.All([limit, "write .onnx"], phrase => Assert.Contains(phrase, message));
        Assert.Equal([tool["model.xlsx"]], Directory.GetFiles(tool.Folder));
        Assert.Equal("old", tool.Read("model.xlsx"));
    }

    [Fact]
    public void More_working_cells_than_a_sheet_has_columns_are_refused()
    {
        // Each response takes two columns for each input.
        KrigingModel[] models = [.. Enumerable.Range(0, 165).Select(at => Chain(3, 50, Correlation.Gaussian, $"y{at}"))];
        string message = Assert.Throws<BadInputException>(() => ModelExport.SaveAll(tool["model.xlsx"], models)).Message;
        Assert.Contains("16,384 columns", message);
        Assert.Empty(Directory.GetFiles(tool.Folder));
    }

    [Fact]
    public void A_nearly_singular_model_is_written_with_a_warning()
    {
        tool.Write("runs.csv", "x,y\n" + string.Concat(Enumerable.Range(0, 60).Select(run =>
            FormattableString.Invariant($"{run / 59.0},{Math.Sin(40 * run / 59.0) + (run % 7 == 0 ? 0.3 : 0)}\n"))));
        Outcome outcome = tool.Run("export @runs.csv --correlation gaussian --theta 3 --tau2 1 --noise none -o @model.onnx");
        Assert.Contains("The exported 'y' differs from the model's own predictions", outcome.Error);
        Assert.True(File.Exists(tool["model.onnx"]));
    }

    [Fact]
    public void A_lattice_that_is_too_large_for_ONNX_is_refused_before_its_matrix_is_formed()
    {
        KrigingModel model = Chain(20_000, 1, Correlation.Exponential);
        Assert.Contains("too large for ONNX",
            Assert.Throws<BadInputException>(() => ModelExport.Save(tool["m.onnx"], model)).Message);
    }

    [Fact]
    public void Models_of_other_inputs_cannot_share_a_file() => Assert.Throws<BadInputException>(() =>
        ModelExport.SaveAll(tool["model.onnx"], [Cases.Model("quadratic"), Chain(4, 1, Correlation.Cubic)]));

    [Fact]
    public void The_manuals_example_writes_both_formats()
    {
        (KrigingModel model, string folder) = (Cases.Model("quadratic"), tool.Folder);
        ModelExport.Save(Path.Combine(folder, "model.onnx"), model);
        ModelExport.Save(Path.Combine(folder, "model.xlsx"), model, level: 0.9);
        Assert.Equal(2, Directory.GetFiles(folder).Count(file => new FileInfo(file).Length > 1000));
    }

    public void Dispose() => tool.Dispose();

    private static KrigingModel Chain(int points, int inputs, Correlation family, string response = "y")
    {
        var builder = new ObservationsBuilder(Enumerable.Range(0, inputs).Select(input => $"x{input}"), response);
        for (int point = 0; point < points; point++)
            builder.AddEstimate([.. Enumerable.Repeat<double>(point, inputs)], Math.Sin(point / 7.0), 0.1);
        return StochasticKriging.Fit(builder.Build(), new()
        {
            Correlation = family,
            Theta = [.. Enumerable.Repeat(0.1, inputs)],
            Tau2 = 1,
            Solver = inputs == 1 && family == Correlation.Exponential ? SolverKind.Lattice : SolverKind.Dense,
        });
    }
}
