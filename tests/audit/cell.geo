// box.geo, with the same nodes on opposite sides, and a group for each side.
Include "box.geo";
If (depth > 0)
  Periodic Surface{made[3]} = {made[5]} Translate{length, 0, 0};
  Periodic Surface{made[4]} = {made[2]} Translate{0, 1, 0};
  Periodic Surface{made[0]} = {1} Translate{0, 0, depth};
  Physical Surface("back") = {1};
  Physical Surface("front") = {made[0]};
Else
  Periodic Curve{2} = {4} Translate{length, 0, 0};
  Periodic Curve{3} = {1} Translate{0, 1, 0};
EndIf
