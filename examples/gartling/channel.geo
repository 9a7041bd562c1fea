// Gartling's channel, of height 1 and length 30. The lower half of its left end is the face of the step.
DefineConstant[ h = 0.2 ];

Point(1) = {0, -0.5, 0, h};
Point(2) = {30, -0.5, 0, 2*h};
Point(3) = {30, 0.5, 0, 2*h};
Point(4) = {0, 0.5, 0, h};
Point(5) = {0, 0, 0, h};
For i In {1:5}
  Line(i) = {i, i % 5 + 1};
EndFor
Curve Loop(1) = {1:5};
Plane Surface(1) = {1};

Physical Curve("floor") = {1};
Physical Curve("outlet") = {2};
Physical Curve("ceiling") = {3};
Physical Curve("inlet") = {4};
Physical Curve("step") = {5};
Physical Surface("fluid") = {1};
