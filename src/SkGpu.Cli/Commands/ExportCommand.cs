using System.CommandLine;
using SkGpu.Cli.Options;
using SkGpu.Cli.Output;
using SkGpu.Exports;
using SkGpu.Numerics;
using SkGpu.Storage;

namespace SkGpu.Cli.Commands;

internal sealed class ExportCommand : Verb
{
    private readonly ModelSource source;
    private readonly Option<double?> level;

    public ExportCommand() : base("export", "Write a model as ONNX, or as a workbook of live formulas.",
        "skgpu export model.json -o model.onnx", "skgpu export model.json --level 0.9 -o model.xlsx")
    {
        source = new(this);
        Common.AddOutput("The model, as .onnx or .xlsx.");
        level = Value<double?>("--level", "P", "The share that a workbook's interval covers. Default: 0.95.");
        Common.AddJson().AddSeed().AddDevice();
    }

    public override void Run(Job job)
    {
        bool isWorkbook = Document.Check(job, source.Path(job), ".onnx", ".xlsx") == ".xlsx";
        if (job.IsGiven(level) && !isWorkbook)
            throw new BadInputException("--level sets a workbook's interval. ONNX gives the mean and the MSE.");
        double share = job.Get(level) ?? ModelExport.DefaultLevel;
        _ = Special.TwoSidedQuantile(share);

        KrigingModel[] models = source.LoadExact(job);
        job.Progress.Report(new("Exporting", double.NaN));
        job.Warn(job.Compute(() => ModelExport.Write(job.OutputPath!, models, share, job.Context.OnHost)));
        job.Finish(json =>
        {
            json.WriteString("file", job.OutputPath);
            json.WriteStrings("inputs", models[0].Data.InputNames);
            json.WriteStrings("responses", models.Select(model => model.Data.ResponseName));
        }, () => $"Wrote {job.OutputPath}. Its inputs are {string.Join(", ", models[0].Data.InputNames)}.");
    }
}
