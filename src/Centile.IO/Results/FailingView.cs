using Centile.Evaluation;
using Centile.IO.Output;

namespace Centile.IO.Results;

/// <summary>A <see cref="FailingCourse"/> as a report draws it.</summary>
/// <param name="Goal">The goal's place in the result.</param>
/// <param name="Course">Its number in <c>courses.csv</c>.</param>
/// <param name="Value">The goal's in this course.</param>
/// <param name="Errors">Its systematic errors that are not zero, in words.</param>
/// <param name="PlaceMm">Where to look first.</param>
/// <param name="Dose">In Gy.</param>
internal sealed record FailingView(
    int Goal,
    int Course,
    double Value,
    string Errors,
    double[] PlaceMm,
    PackedVolume Dose
)
{
    public static FailingView Of(FailingCourse failing, EvaluationResult evaluation, PackedVolume dose)
    {
        SystematicError errors = evaluation.Courses[failing.Course];
        IEnumerable<string> each = ErrorAxis
            .Of(evaluation.Errors)
            .Where(axis => axis.Read(errors) != 0)
            .Select(axis => InWords(axis, axis.Read(errors)));
        return new(
            failing.Goal,
            failing.Course + 1,
            evaluation.Goals[failing.Goal].Values[failing.Course],
            string.Join(", ", each),
            JsonText.Axes(failing.PlaceMm),
            dose
        );
    }

    private static string InWords(ErrorAxis axis, double value)
    {
        string Along(string negative, string positive) =>
            $"{Math.Abs(value):0.0} mm {(value < 0 ? negative : positive)}";
        string error = axis.Name switch
        {
            "x" => Along("right", "left"),
            "y" => Along("anterior", "posterior"),
            "z" => Along("inferior", "superior"),
            "range" => $"range {Math.Abs(value):0.0} % {(value < 0 ? "shallower" : "deeper")}",
            _ => $"{value:+0.0;-0.0}° about {axis.Name[^1]}",
        };
        return axis.Structure is { } organ ? $"{organ} {error}" : error;
    }
}
