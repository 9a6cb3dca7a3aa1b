using System.Globalization;
using System.IO.Compression;
using System.Runtime.InteropServices;
using System.Text;

namespace SkGpu.Tables.Tests;

/// <summary>A folder for one test's files, and short ways to make and read them.</summary>
public abstract class Scratch : IDisposable
{
    protected string Folder { get; } = Directory.CreateTempSubdirectory("skgpu-tables-").FullName;

    public void Dispose()
    {
        Directory.Delete(Folder, recursive: true);
        GC.SuppressFinalize(this);
    }

    protected static string Fixture(string name) => Path.Combine(AppContext.BaseDirectory, "Fixtures", name);

    private protected static PointSource Grid(string[] names, double[][] axes) =>
        PointSource.FromGrid(names, Array.ConvertAll(axes, axis => new GridAxis(axis.Length, index => axis[index])));

    protected static byte[] Gzip(byte[] bytes)
    {
        var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Optimal))
            gzip.Write(bytes);
        return packed.ToArray();
    }

    protected static byte[] Npy<T>(string type, string shape, T[] values, bool isFortran = false) where T : struct
    {
        string header = $"{{'descr': '{type}', 'fortran_order': {isFortran}, 'shape': {shape}, }}".PadRight(117) + "\n";
        return [0x93, .. "NUMPY"u8, 1, 0, 118, 0, .. Encoding.ASCII.GetBytes(header), .. MemoryMarshal.AsBytes(values.AsSpan())];
    }

    /// <summary>Each design point as "inputs:mean×count".</summary>
    protected static string Show(Observations data) => string.Join(' ', Enumerable.Range(0, data.Count).Select(i => string.Create(
        CultureInfo.InvariantCulture,
        $"{string.Join(',', data.Inputs(i).ToArray().Select(x => x.ToString(CultureInfo.InvariantCulture)))}:{data.Summary(i).Mean}×{data.Summary(i).Replications}")));

    protected static void Refused(Func<object> read, params string[] parts)
    {
        string message = Assert.Throws<BadInputException>(read).Message;
        Assert.All(parts, part => Assert.Contains(part, message, StringComparison.Ordinal));
    }

    /// <summary>Compares with clean.csv, which is read here without the code under test.</summary>
    protected static void AssertClean(Observations data)
    {
        var points = File.ReadLines(Fixture("clean.csv")).Skip(1)
            .Select(line => Array.ConvertAll(line.Split(','), cell => double.Parse(cell, CultureInfo.InvariantCulture)))
            .GroupBy(row => (row[0], row[1]), row => row[2]).OrderBy(point => point.Key).ToArray();
        Assert.Equal(["load", "servers"], data.InputNames, StringComparer.OrdinalIgnoreCase);
        Assert.Equal((12, 60), (data.Count, data.Replications));
        for (int i = 0; i < points.Length; i++)
        {
            double mean = points[i].Average();
            Assert.Equal([points[i].Key.Item1, points[i].Key.Item2], data.Inputs(i).ToArray());
            Assert.Equal(mean, data.Summary(i).Mean, 1e-12);
            Assert.Equal(points[i].Sum(y => (y - mean) * (y - mean)) / 4, data.Summary(i).SampleVariance, 1e-12);
        }
    }

    /// <summary>Runs a job whose one result is the sum of a point's coordinates, and returns standard output.</summary>
    private protected static string Sum(PointSource source, string path = null, int batchRows = 1000, string result = "sum")
    {
        using (source)
        {
            var stdout = new MemoryStream();
            TablePipeline.Run(source, path, stdout, [result], batch =>
            {
                int width = source.Columns.Count;
                for (int row = 0; row < batch.Count; row++)
                    batch.Result(0)[row] = batch.Points.Slice(row * width, width).ToArray().Sum();
            }, batchRows, null, CancellationToken.None, out _);
            return Encoding.UTF8.GetString(stdout.ToArray());
        }
    }

    private protected static PointSource Points(string path, params string[] names) => PointSource.Open(path, names, [], new());

    protected string At(string name) => Path.Combine(Folder, name);

    protected string Save(string text, string name = "data.csv") => Save(Encoding.UTF8.GetBytes(text), name);

    protected string Save(byte[] bytes, string name = "data.csv")
    {
        File.WriteAllBytes(At(name), bytes);
        return At(name);
    }

    protected RunTableResult Read(string text, RunTableOptions options = null) => RunTable.Read(Save(text), options);
}
